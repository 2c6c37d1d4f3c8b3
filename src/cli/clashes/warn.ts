// Warns about features that do not work together, and about flags that the chosen action ignores.
import type { Plan, Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { warn, type Context } from '../context.ts';
import type { Assignment } from '../options/assignment.ts';
import type { CommandLine } from '../options/command-line.ts';
import type { Settings } from '../options/settings.ts';
import type { Discovered } from '../planning.ts';
import type { ClashContext } from './facts.ts';
import { CLASHES, type Clash } from './table.ts';

/** Warns, before a plan runs, of those of its features that don't work together. */
export async function warnOfClashes(
  plan: Plan,
  found: Discovered,
  { assignments }: CommandLine,
  context: Context,
): Promise<void> {
  const hasScriptsToRead = plan.tests.some(
    ({ settings, suite }) => settings.against !== undefined && (found.settings.accept || suite.once.setups.length > 0),
  );
  const parser = hasScriptsToRead ? await import('../../steps/script-facts.ts') : undefined;
  const run: ClashContext = {
    run: found.settings,
    plan,
    env: context.env,
    isOnCommandLine: (wanted) => assignments.some(({ key }) => key === wanted),
    variablesOf: (path) => parser?.factsOfFile(path).usedVariables ?? new Set(),
    allTests: () => found.discovery.tests,
  };
  const areDocuments = plan.tests[0]?.document !== undefined;
  const clashes = areDocuments ? CLASHES.filter(({ inDocuments }) => inDocuments) : CLASHES;
  for (const message of warningsOf(clashes, run)) warn(context, message);
}

/** One warning for each clash that affects a test of the run. It names the first such test. */
function warningsOf(clashes: readonly Clash[], context: ClashContext): string[] {
  const { tests, skips } = context.plan;
  const bySettings = new Map<TestSettings, Test[]>();
  for (const test of tests) {
    if (!skips.has(test) && !bySettings.get(test.settings)?.push(test)) bySettings.set(test.settings, [test]);
  }
  return clashes.flatMap(({ when, where, message }) => {
    const affected: Test[] = [];
    bySettings.forEach((group, settings) => {
      if (when(settings, context)) for (const test of group) if (!where || where(test, context)) affected.push(test);
    });
    if (affected[0] === undefined) return [];
    return `${affected[0].id}${affected.length > 1 ? ` and ${affected.length - 1} more` : ''}: ${message}`;
  });
}

type Key = keyof Settings;

const REPORTS: readonly Key[] = ['reports', 'output', 'log', 'timings'];
const SELECTION: readonly Key[] = ['failed', 'shard', 'balance', 'skip', 'only'];

/** For each action, the options that it ignores although a user might expect them to matter. */
const IGNORED: readonly (readonly [Key, (assignment: Assignment) => boolean])[] = [
  ['clean', oneOf(...SELECTION, ...REPORTS)],
  ['debug', oneOf('shard', 'balance', 'reports', 'output', 'log', 'timings')],
  ['list', oneOf('skip', 'only', ...REPORTS)],
  ['merge', oneOf(...SELECTION, 'tests', 'except', 'shuffle', 'failFast')],
  ['merge', ({ option }) => option.scope === 'test' || option.scope === 'suite'],
];

function oneOf(...keys: Key[]): (assignment: Assignment) => boolean {
  return ({ key }) => keys.includes(key as Key);
}

/**
 * Warns of each flag on the command line that the action ignores. Options files serve all actions, so their flags get
 * no warning.
 */
export function warnOfIgnoredFlags(settings: Settings, assignments: readonly Assignment[], context: Context): void {
  const warnings = IGNORED.filter(([action]) => settings[action]).flatMap(([action, isIgnored]) =>
    assignments.filter(isIgnored).map(({ word }) => `${word.split('=', 1)[0]} does nothing with --${action}`),
  );
  for (const message of new Set(warnings)) warn(context, message);
}
