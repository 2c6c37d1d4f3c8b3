import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { isExecutable } from '../files/paths.ts';
import { shellQuote } from '../text/shell.ts';

/** A script in the place of $COMMAND. It has the program's base name, and leaves a trace when it is run. */
export interface StandIn {
  readonly path: string;
  /** For each of its temporary paths, what output would hold without it. */
  readonly names: Readonly<Record<string, string>>;
  readonly hasRun: () => boolean;
}

/** Makes sure that `directory` has a stand-in which runs `command` under `wrapper`. Undefined if nothing can be run from there. */
export function writeStandIn(directory: string, command: string, wrapper: readonly string[] = []): StandIn | undefined {
  const [path, trace] = [`${directory}/bin/${basename(command)}`, `${directory}/has-run`];
  if (!isExecutable(path)) {
    const words = [...wrapper, command].map(shellQuote).join(' ');
    explainingErrors(`write ${path}`, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `#!/bin/sh\ntrue 2>/dev/null >>${shellQuote(trace)}\nexec ${words} "$@"\n`);
      chmodSync(path, 0o755);
    });
  }
  if (!isExecutable(path)) return undefined;
  return { path, names: { [path]: command, [dirname(path)]: dirname(command) }, hasRun: () => existsSync(trace) };
}
