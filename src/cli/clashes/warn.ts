// Warns about features that do not work together, and about flags that the chosen action ignores.
import type { Plan, Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { warn, type Context } from '../context.ts';
import type { Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import type { Settings } from '../options/settings.ts';
import type { Discovered } from '../planning.ts';
import type { RunContext } from './facts.ts';
import { CLASHES, type Clash } from './table.ts';

/** Says, before a plan is carried out, which of its features won't work together. */
export function warnOfClashes(plan: Plan, found: Discovered, { assignments }: CommandLine, context: Context): void {
  const run: RunContext = {
    run: found.settings,
    plan,
    env: context.env,
    isTyped: (wanted) => assignments.some(({ key }) => key === wanted),
    allTests: () => found.discovery.tests,
  };
  const areDocuments = plan.tests[0]?.document !== undefined;
  const clashes = areDocuments ? CLASHES.filter(({ inDocuments }) => inDocuments) : CLASHES;
  for (const message of warningsOf(clashes, run)) warn(context, message);
}

/** One warning for each clash that a test of the run meets. It names the first such test. */
function warningsOf(clashes: readonly Clash[], context: RunContext): string[] {
  const { tests, skips } = context.plan;
  const bySettings = new Map<TestSettings, Test[]>();
  for (const test of tests) {
    if (!skips.has(test) && !bySettings.get(test.settings)?.push(test)) bySettings.set(test.settings, [test]);
  }
  return clashes.flatMap(({ when, where, says }) => {
    const met: Test[] = [];
    bySettings.forEach((group, settings) => {
      if (when(settings, context)) for (const test of group) if (!where || where(test, context)) met.push(test);
    });
    if (met[0] === undefined) return [];
    return `${met[0].id}${met.length > 1 ? ` and ${met.length - 1} more` : ''}: ${says}`;
  });
}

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
