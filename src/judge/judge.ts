import { neverRan, parseExitFile } from '../compare/exit-code.ts';
import { firstDifference, holdsExactly, NOTHING, openContent, readLimited, type Content } from '../files/content.ts';
import type { Golden, Stream, Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { failuresOf, type Failure } from './failure.ts';
import type { Expectation, Observation, Output } from './observation.ts';
import { isUnsoundExit } from './soundness.ts';

const EXIT_FILE_LIMIT = 4 * KIB;

export function goldenFilesOf(test: Test): Expectation {
  return { wantsTree: test.golden.after.source !== undefined, judge: (observation) => judge(test, observation) };
}

/** Compares what a script did with its golden files. They are read now, because a setup may have written them. */
function judge(test: Test, observation: Observation): Failure[] | Promise<Failure[]> {
  return isPlainPass(test, observation) ? [] : judgeEachPart(test, observation);
}

async function judgeEachPart(test: Test, observation: Observation): Promise<Failure[]> {
  const { exitCode, complaints } = observation;
  let failures = await failuresOf([
    () => inEitherForm(observation, ({ output }) => judgeStream(test, 'stdout', output.stdout)),
    () => inEitherForm(observation, ({ output }) => judgeStream(test, 'stderr', output.stderr)),
    () => judgeExitCode(test, exitCode),
    () => inEitherForm(observation, async ({ tree }) => tree && (await import('./tree.ts')).judgeTree(test, tree)),
  ]);
  if (observation.steps && failures.length > 0)
    failures = (await import('./first-step.ts')).withFirstStep(failures, test, observation);
  if (test.golden.stdout.isPattern && observation.steps?.some(({ status }) => status)) {
    const { hiddenStatus } = await import('./hidden-status.ts');
    failures = [...failures, ...(await failuresOf([() => hiddenStatus(test, observation, failures)]))];
  }
  // An exit code that says the same needs no second message, and one that is expected covers the complaint.
  if (complaints.length === 0 || (neverRan(exitCode) && !observation.steps)) return failures;
  const { unexpectedComplaint } = await import('./unexpected-complaint.ts');
  return [...failures, ...(await failuresOf([() => unexpectedComplaint(test, complaints, failures)]))];
}

/** Passes if the temporary paths match as they are, or by their names. The names are what is recorded. */
async function inEitherForm(
  observation: Observation,
  check: (output: Output) => Promise<Failure | undefined> | undefined,
): Promise<Failure | undefined> {
  const asItIs = await check(observation);
  if (!asItIs || !observation.named) return asItIs;
  const named = await check(observation.named);
  if (asItIs.kind !== 'output' || named?.kind !== 'output') return named;
  // Where the suite copes in a way of its own, that way is kept.
  const [own, ours] = [asItIs.difference.text, named.difference.text];
  return own.length < ours.length && !own.includes('/cmdtest-') ? asItIs : named;
}

/** The usual case, told at little cost. A no says nothing. */
function isPlainPass({ golden, settings }: Test, { output, exitCode, tree, complaints }: Observation): boolean {
  if (complaints.length > 0) return false;
  const isPlain = exitCode === 0 && golden.exit.source === undefined && !tree && settings.compare === undefined;
  return isPlain && isSame(golden.stdout, output.stdout) && isSame(golden.stderr, output.stderr);
}

function isSame({ source, isPattern }: Golden, actual: Content): boolean {
  return source === undefined
    ? actual.length === 0
    : !isPattern && Buffer.isBuffer(actual) && holdsExactly(source, actual);
}

/** With a verify script, a missing golden file means "not checked". */
function isChecked(test: Test, golden: Golden): boolean {
  return golden.source !== undefined || test.verify === undefined;
}

function judgeStream(test: Test, part: Stream, actual: Content): Promise<Failure | undefined> | undefined {
  const golden = test.golden[part];
  if (!isChecked(test, golden)) return undefined;
  const expected = golden.source === undefined ? NOTHING : openContent(golden.source);
  const isPlain = !golden.isPattern && test.settings.compare === undefined;
  if (isPlain && firstDifference(expected, actual) === undefined) return undefined;
  return import('./stream.ts').then(({ judgeUnequalStream }) => judgeUnequalStream(test, part, expected, actual));
}

function judgeExitCode(test: Test, actual: number): Failure | undefined {
  const golden = test.golden.exit;
  const { source, target } = golden;
  const expected = source === undefined ? 0 : parseExitFile(readLimited(source, EXIT_FILE_LIMIT), source);
  if (actual === expected || !(isChecked(test, golden) || isUnsoundExit(actual))) return undefined;
  const proposal = { part: 'exit', golden, content: Buffer.from(`${actual}\n`), diff: undefined } as const;
  return { kind: 'exit-code', golden: source ?? target, expected, actual, proposal };
}
