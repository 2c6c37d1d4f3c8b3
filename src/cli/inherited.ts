// What our caller gave us, as far as it can be had back after Node's start.
import { readFileSync } from 'node:fs';
import type { Environment } from '../process/launcher.ts';
import { decodeBytes } from '../text/bytes.ts';

/** Node replaces the bytes of a value that are not UTF-8. Linux still has them. */
export function inheritedEnvironment(): Environment {
  const env = { ...process.env } as Record<string, string>;
  if (!Object.values(env).some((value) => value.includes('\ufffd'))) return env;
  for (const entry of decodeBytes(readOwn('environ')).split('\0')) {
    const name = entry.slice(0, entry.indexOf('='));
    if (env[name]?.includes('\ufffd')) env[name] = entry.slice(name.length + 1);
  }
  return env;
}

/**
 * Node forgets that SIGHUP was ignored, so this goes by the traces of nohup(1): bash and zsh put its path into `$_`,
 * and it replaces a terminal on standard input with a file that is open only for writing.
 */
export function isUnderNohup(): boolean {
  return /(?:^|\/)nohup$/.test(process.env._ ?? '') || /^flags:\s*\d*1$/m.test(readOwn('fdinfo/0').toString());
}

function readOwn(name: string): Buffer {
  try {
    return readFileSync(`/proc/self/${name}`);
  } catch {
    return Buffer.alloc(0);
  }
}
