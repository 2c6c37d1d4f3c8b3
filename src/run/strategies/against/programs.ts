import { basename } from 'node:path';
import { findProgram, isSameFile, statOrUndefined } from '../../../files/paths.ts';
import type { Environment } from '../../../process/launcher.ts';
import type { Plan } from '../../../suite/plan.ts';
import type { TestSettings } from '../../../suite/settings.ts';
import { UserError } from '../../../text/user-error.ts';
import { checkInterpreter } from '../../attempt/program.ts';
import { userVariables } from '../../environment.ts';

/** Throws if any test of a plan can't be run back to back. */
export function checkPrograms({ tests, skips }: Plan, env: Environment): void {
  const paired = tests.filter((test) => test.settings.against !== undefined && !skips.has(test));
  if (paired.some(({ suite }) => suite.settings.sharedDatadir)) {
    throw new UserError('--against needs a fresh DATADIR for each run, so it cannot be used with --shared-datadir');
  }
  for (const settings of new Set(paired.map((test) => test.settings))) findPrograms(settings, env);
}

/** The absolute paths of the program under test and of the reference, so that no shell builtin stands in for either. */
export function findPrograms(settings: TestSettings, env: Environment): { command: string; against: string } {
  const variables = userVariables(settings, env);
  const given = variables.COMMAND ?? settings.command;
  if (given === undefined) throw new UserError('--against needs --command, the program to test');
  const command = find('--command', given, variables.PATH);
  const against = find('--against', settings.against ?? '', variables.PATH);
  // A program such as BusyBox or xz does what its name says, so under two names it is two programs.
  if (basename(command) === basename(against) && isSameFile(statOrUndefined(command), statOrUndefined(against))) {
    throw new UserError(`--command ${command} and --against ${against} are the same file, so they would always agree`);
  }
  return { command, against };
}

/** Two programs that can't start fail in the same way, which must not count as agreement. */
function find(flag: string, name: string, searchPath: string | undefined): string {
  const path = findProgram(name, searchPath);
  if (path === undefined) {
    const reason = !name.includes('/')
      ? 'it is not on PATH'
      : statOrUndefined(name)
        ? 'it is not an executable file'
        : 'there is no such file';
    throw new UserError(`${flag} ${name}: ${reason}`);
  }
  checkInterpreter(`${flag} ${name}`, path, searchPath);
  return path;
}
