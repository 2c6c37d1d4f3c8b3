// Recovers what the parent process passed to us and Node discarded at startup, as far as that is possible.
import { readFileSync } from 'node:fs';
import type { Environment } from '../process/launcher.ts';
import { decodeBytes } from '../text/bytes.ts';

/** Node replaces the bytes of a value that are not valid UTF-8. On Linux, /proc still has the original. */
export function inheritedEnvironment(): Environment {
  const env = { ...process.env } as Record<string, string>;
  if (!Object.values(env).some((value) => value.includes('\ufffd'))) return env;
  for (const entry of decodeBytes(readProcSelf('environ')).split('\0')) {
    const name = entry.slice(0, entry.indexOf('='));
    if (env[name]?.includes('\ufffd')) env[name] = entry.slice(name.length + 1);
  }
  return env;
}

/**
 * Node forgets that SIGHUP was ignored, so this looks for two traces of nohup(1). bash and zsh put nohup's path into
 * `$_`. And if standard input was a terminal, nohup replaces it with a file that is open only for writing.
 */
export function isUnderNohup(): boolean {
  return /(?:^|\/)nohup$/.test(process.env._ ?? '') || /^flags:\s*\d*1$/m.test(readProcSelf('fdinfo/0').toString());
}

function readProcSelf(name: string): Buffer {
  try {
    return readFileSync(`/proc/self/${name}`);
  } catch {
    return Buffer.alloc(0);
  }
}
