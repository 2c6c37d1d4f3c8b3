import { basename, dirname } from 'node:path';
import { findWrapper } from '../features/wrap/wrap.ts';
import { findProgram, statOrUndefined } from '../files/paths.ts';
import { userVariables } from '../run/environment.ts';
import type { Plan } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { warn, type Context } from './context.ts';

/** Throws if a test's --wrap can't work, and warns of a --command that should have been one. */
export function checkWrapping({ tests, skips }: Plan, context: Context): void {
  const doubted = new Set<string>();
  for (const settings of new Set(tests.filter((test) => !skips.has(test)).map((test) => test.settings))) {
    const { COMMAND: command = settings.command, PATH: searchPath } = userVariables(settings, context.env);
    if (settings.command !== undefined && isCommandLine(settings.command, searchPath)) doubted.add(settings.command);
    if (settings.wrap === undefined) continue;
    if (!command) throw new UserError('--wrap needs --command, the program to run under it');
    findWrapper(settings.wrap, searchPath);
  }
  // No error, because a script that leaves $COMMAND unquoted can run some of these.
  for (const command of doubted) {
    warn(
      context,
      `--command takes one program, and "${command}" looks like a command line; ` +
        "to run a program under another, write --wrap 'valgrind -q' -c ./prog",
    );
  }
}

/** A space in a directory that exists is no sign: a setup may yet build the program there. */
function isCommandLine(command: string, searchPath: string | undefined): boolean {
  if (!command.includes('/')) return /\s/.test(command) && !findProgram(command, searchPath);
  return (
    command !== '/' &&
    !statOrUndefined(command) &&
    (/\s/.test(basename(command)) || isCommandLine(dirname(command), searchPath))
  );
}
