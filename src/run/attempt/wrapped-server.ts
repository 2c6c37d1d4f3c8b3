// Under --wrap a server's exit code is the wrapper's verdict, which comes only once the server has been stopped.
import { readFileSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import type { Failure } from '../../judge/failure.ts';
import type { Program } from '../../process/program.ts';

const TERMINATED = 128 + constants.signals.SIGTERM;

/** Runs the command and writes its code to `file`. Both shells outlast SIGTERM, and under --isolate nothing else could tell. */
export function keepingCode(command: string, file: string): Program {
  const outer = 'trap : TERM; /bin/sh -c "$1" sh; code=$?; echo $code >"$2"; exit $code';
  return { file: '/bin/sh', argv: ['sh', '-c', outer, 'sh', `trap exit TERM; ${command}`, file] };
}

export function verdictIn(file: string): Failure[] {
  const code = takeCode(file);
  if (code === 0 || code === TERMINATED) return [];
  const what = code === undefined ? 'left no exit code' : `exited with ${code}`;
  return [{ kind: 'fault', message: `under --wrap, the server ${what} when it was stopped` }];
}

function takeCode(file: string): number | undefined {
  try {
    const text = readFileSync(file, 'latin1');
    rmSync(file);
    return text === '' ? undefined : Number(text);
  } catch {
    return undefined;
  }
}
