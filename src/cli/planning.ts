import { relative } from 'node:path';
import { FEATURE_FILES } from '../features/table.ts';
import { statOrUndefined } from '../files/paths.ts';
import { arrange, resolveNeeds, shuffleTests, withNeeded } from '../suite/arrange.ts';
import { DEFAULT_PATH, Discovery, needsCommand } from '../suite/discover.ts';
import type { Plan, Test } from '../suite/plan.ts';
import { misspeltPlatforms } from '../suite/platforms.ts';
import { matching, noMatch, selectByGlobs } from '../suite/select.ts';
import { takeShard } from '../suite/shard.ts';
import type { DocumentNames } from '../suite/suite-reader.ts';
import { UserError } from '../text/user-error.ts';
import { underBazel } from './build-tools.ts';
import { FailureMemory } from './cache.ts';
import { warn, type Context } from './context.ts';
import type { CommandLine } from './options/command-line.ts';
import { SettingsResolver } from './options/layers.ts';
import type { Settings } from './options/settings.ts';
import { checkStrictRecordsNothing } from './strict.ts';

/** What is under the PATHs, and the settings of the run, including those from the options files there. */
export interface Discovered {
  readonly paths: readonly string[];
  readonly discovery: Discovery;
  readonly settings: Settings;
  /** The tests that --except names. */
  readonly excepted: ReadonlySet<Test>;
}

export async function discover(
  { assignments, paths: given }: CommandLine,
  context: Context,
  documentNames?: DocumentNames,
): Promise<Discovered> {
  if (given.length === 0 && !statOrUndefined(DEFAULT_PATH)) {
    throw new UserError(
      `no PATH was given, and there is no directory "${DEFAULT_PATH}" here; for the tests in this one, run cmdtest .`,
    );
  }
  const paths = given.length > 0 ? given : [DEFAULT_PATH];
  const source = new SettingsResolver(assignments, context.cwd, (message) => warn(context, message));
  const discovery = await Discovery.of(
    paths,
    { cwd: context.cwd, source, featureFiles: FEATURE_FILES, warn: (message) => warn(context, message) },
    documentNames,
  );
  const settings = underBazel(source.forRun(), context.env);
  checkStrictRecordsNothing(settings);
  context.violations.isStrict = settings.strict;

  for (const warning of misspeltPlatforms(discovery.tests)) warn(context, warning);

  const excepted = new Set<Test>();
  for (const glob of new Set(settings.except)) {
    const found = await matching(discovery.tests, glob);
    for (const test of found) excepted.add(test);
    // A .cmdtestrc may speak of tests outside the PATHs.
    const shouldMatch = given.length === 0 || assignments.some(({ word }) => word === `--except=${glob}`);
    if (found.length === 0 && shouldMatch) warn(context, noMatch('--except', glob, discovery.tests));
  }
  return { paths, discovery, settings, excepted };
}

/** The tests that the PATHs and -t name, and --except does not. */
export async function namedTests({ paths, discovery, settings, excepted }: Discovered): Promise<readonly Test[]> {
  if (discovery.unrunnable[0] !== undefined) throw new UserError(needsCommand(discovery.unrunnable[0]));
  const named = discovery.tests.filter((test) => discovery.named.has(test));
  const { selected, errors } = await selectByGlobs(named, settings.tests);
  if (named.length === 0) errors.unshift(`no tests found in ${paths.join(', ')}: a test is a file NAME.script`);
  const left = selected.filter((test) => !excepted.has(test));
  if (left.length === 0) errors.push(`no test is left after --except ${settings.except.join(' --except ')}`);
  if (errors[0] !== undefined && !settings.allowEmpty) throw new UserError(errors[0]);
  return left;
}

/** Selects and orders the tests. Whatever is wrong with the selection is an error now, before anything runs. */
export async function makePlan(found: Discovered, context: Context): Promise<Plan> {
  const { discovery, settings } = found;
  const named = await namedTests(found);
  const selected = settings.failed ? failedLastTime(named, context) : named;
  const needs = await resolveNeeds(selected, (path) => discovery.lookUp(relative(context.cwd, path) || '.'));
  const wanted = withNeeded(selected, needs);
  let tests = discovery.tests.filter((test) => wanted.has(test));
  const kept = tests.find((test) => found.excepted.has(test));
  if (kept) warn(context, `--except does not leave out ${kept.id}, because a selected test needs it`);

  const focused = context.env.CI && tests.find((test) => test.settings.only);
  if (focused)
    throw new UserError(`${focused.id} is marked --only, which would hide other tests from CI; remove --only`);
  if (settings.shuffle !== undefined) {
    context.stderr.write(`${context.program}: the order is --shuffle=${settings.shuffle}\n`);
    tests = shuffleTests(tests, settings.shuffle);
  }
  if (settings.watch) tests = failuresFirst(tests, context);
  const whole = arrange(tests, needs);
  const durations =
    settings.shard && settings.balance !== undefined
      ? (await import('./shards.ts')).readBalance(settings.balance, settings)
      : undefined;
  const plan = settings.shard ? takeShard(whole, settings.shard, durations) : whole;
  return { ...plan, isWhole: plan.tests.length === discovery.tests.length };
}

/** If no failure is remembered, it returns all the tests, because a run of no tests would look like a pass. */
export function failedLastTime(tests: readonly Test[], context: Context): readonly Test[] {
  try {
    const failed = new FailureMemory(context.env).failedAmong(tests);
    if (failed.length > 0) return failed;
    warn(context, 'no earlier failure is recorded for these tests; running them all');
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(context, `${error.message}; running all tests`);
  }
  return tests;
}

/** Suites stay whole, and one whose tests share a DATADIR keeps its order. */
function failuresFirst(tests: readonly Test[], { env }: Context): Test[] {
  const failed = new Set(new FailureMemory(env).failedAmong(tests, 'forgiving'));
  const suites = [...new Set([...failed, ...tests].map((test) => test.suite))];
  const rank = new Map(suites.map((suite, index) => [suite, index * 2]));
  const rankOf = (test: Test): number =>
    (rank.get(test.suite) ?? 0) + Number(test.suite.settings.sharedDatadir || !failed.has(test));
  return tests.toSorted((left, right) => rankOf(left) - rankOf(right));
}
