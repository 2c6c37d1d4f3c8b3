import { warn, type Context } from '../context.ts';
import type { Assignment } from '../options/assignment.ts';
import type { Settings } from '../options/settings.ts';

type Key = keyof Settings;

const REPORTS: readonly Key[] = ['reports', 'output', 'log', 'timings'];
const CHOICE: readonly Key[] = ['failed', 'shard', 'balance', 'skip', 'only'];

/** For each action, the options that someone might expect to change what it does, and that don't. */
const IGNORED: readonly (readonly [Key, (assignment: Assignment) => boolean])[] = [
  ['clean', oneOf(...CHOICE, ...REPORTS)],
  ['debug', oneOf('shard', 'balance', 'reports', 'output', 'log', 'timings')],
  ['list', oneOf('skip', 'only', ...REPORTS)],
  ['merge', oneOf(...CHOICE, 'tests', 'except', 'shuffle', 'failFast')],
  ['merge', ({ option }) => option.reach === 'test' || option.reach === 'suite'],
];

function oneOf(...keys: Key[]): (assignment: Assignment) => boolean {
  return ({ key }) => keys.includes(key as Key);
}

/** Warns of each flag of a command line that its action ignores. Options files are for all actions, and get none. */
export function warnOfIgnoredFlags(asked: Settings, assignments: readonly Assignment[], context: Context): void {
  const warnings = IGNORED.filter(([action]) => asked[action]).flatMap(([action, isIgnored]) =>
    assignments.filter(isIgnored).map(({ word }) => `${word.split('=', 1)[0]} does nothing with --${action}`),
  );
  for (const message of new Set(warnings)) warn(context, message);
}
