// What the table of clashes asks about a test's files.
import { statOrUndefined } from '../../files/paths.ts';
import type { Environment } from '../../process/launcher.ts';
import { userVariables } from '../../run/environment.ts';
import { BASIC_PARTS, type Plan, type Suite, type Test } from '../../suite/plan.ts';
import type { Settings } from '../options/settings.ts';

/** A run that is about to start. */
export interface ClashContext {
  readonly run: Settings;
  readonly plan: Plan;
  readonly env: Environment;
  /** Whether the command line has this option, as opposed to an options file. */
  readonly isOnCommandLine: (key: keyof Settings) => boolean;
  /** Every test of the suites that were read, selected or not. */
  readonly allTests: () => readonly Test[];
  /** The variables that a script expands. Only clashes of --against may ask, because the parser is loaded for those alone. */
  readonly variablesOf: (path: string) => ReadonlySet<string>;
}

export function hasGoldenFiles({ golden }: Test): boolean {
  return BASIC_PARTS.some((part) => golden[part].source !== undefined);
}

/** Discovery has dropped these golden files from the test, so this looks for them on disk. */
export function hasGoldenFilesBesideCaseVerifier({ subject, verify, golden }: Test): boolean {
  if (subject.kind !== 'command' || verify === undefined) return false;
  const [stdout, stderr] = [golden.stdout.target, golden.stderr.target];
  return [stdout, stderr, `${stdout}-pattern`, `${stderr}-pattern`, golden.exit.target].some((path) =>
    statOrUndefined(path),
  );
}

/** Whether the test is likely to leave files in DATADIR, and has no golden tree to check them. */
export function hasUncheckedTree({ subject, golden, settings }: Test, { variablesOf }: ClashContext): boolean {
  if (golden.after.source !== undefined || subject.kind === 'faulty') return false;
  const path = subject.kind === 'script' ? subject.path : subject.args;
  if (settings.cdDatadir === true || path === undefined) return settings.cdDatadir === true;
  const variables = variablesOf(path);
  return variables.has('DATADIR') || variables.has('TESTDIR');
}

const withTrees = new WeakMap<ClashContext, boolean>();

export function hasTrees(context: ClashContext): boolean {
  const has = withTrees.get(context) ?? context.allTests().some(({ golden }) => golden.after.source !== undefined);
  withTrees.set(context, has);
  return has;
}

const usesCommand = new WeakMap<Suite, boolean>();

export function setsUpWithCommand({ suite }: Test, { variablesOf }: ClashContext): boolean {
  const uses = usesCommand.get(suite) ?? suite.once.setups.some((path) => variablesOf(path).has('COMMAND'));
  usesCommand.set(suite, uses);
  return uses;
}

/**
 * Whether COMMAND from --env or --variant overrides --command. It does not count if a variant overrides the default
 * from an options file, because that is what variants are for.
 */
export function overridesCommand({ name, baseName, settings }: Test, { env, isOnCommandLine }: ClashContext): boolean {
  const { COMMAND: chosen = settings.command } = userVariables(settings, env);
  return chosen !== settings.command && (name === baseName || isOnCommandLine('command'));
}

const afterGaps = new WeakMap<ClashContext, ReadonlySet<Test>>();

/** Whether this run leaves out a test that shares this one's DATADIR and would usually run before it. */
export function missesEarlierTests(test: Test, context: ClashContext): boolean {
  if (!test.suite.settings.sharedDatadir) return false;
  const tests = afterGaps.get(context) ?? testsAfterGaps(context);
  afterGaps.set(context, tests);
  return tests.has(test);
}

function testsAfterGaps({ plan, allTests }: ClashContext): Set<Test> {
  const running = new Set(plan.tests.filter((test) => !plan.skips.has(test)));
  const usual = allTests().filter(({ settings }) => settings.skip === undefined);
  // Where --order or --needs may have moved a test, any test that is left out may be an earlier one.
  const isMoved = usual.some(({ settings }) => settings.order !== undefined || settings.needs.length > 0);
  const withGap = new Set(usual.filter((test) => isMoved && !running.has(test)).map(({ suite }) => suite));
  const found = new Set<Test>();
  for (const test of usual) {
    if (!running.has(test)) withGap.add(test.suite);
    else if (withGap.has(test.suite)) found.add(test);
  }
  return found;
}
