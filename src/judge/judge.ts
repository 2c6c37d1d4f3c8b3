import { diffText, editsIn } from '../compare/diff-sections.ts';
import { isCrash, neverRan, parseExitFile } from '../compare/exit-code.ts';
import { firstDifference, holdsExactly, NOTHING, openContent, readLimited, type Content } from '../files/content.ts';
import type { Golden, Stream, Test } from '../suite/plan.ts';
import { multiset } from '../text/lines.ts';
import { KIB } from '../text/units.ts';
import type * as Comparisons from './comparisons.ts';
import { unexpectedShellError } from './expected-errors.ts';
import { failuresOf, type Failure, type ShellError } from './failure.ts';
import { NO_FAILURES, type Expectation, type Observation, type Output, type Verdict } from './observation.ts';

const EXIT_FILE_LIMIT = 4 * KIB;

/** Compares one form of stdout with its golden file. */
export type StdoutJudge = (test: Test, form: Output) => Promise<Failure[]>;

/** The usual expectation. The files are read only when the script has ended, because a setup may write them. */
export function goldenFilesOf(test: Test, judgeStdout: StdoutJudge = judgePlainStdout): Expectation {
  return {
    wantsTree: test.golden.after.source !== undefined,
    judge: (observation) =>
      isExactMatch(test, observation) ? NO_FAILURES : judgeEachPart(test, observation, judgeStdout),
  };
}

/** Fast path for output that matches exactly. False only means that the full comparison is needed. */
function isExactMatch({ golden, settings }: Test, observation: Observation): boolean {
  const { output, exitCode, tree, shellErrors, featureOutputs } = observation;
  const holds = ({ source, isPattern }: Golden, actual: Content): boolean =>
    source === undefined ? actual.length === 0 : !isPattern && Buffer.isBuffer(actual) && holdsExactly(source, actual);
  const isSimple =
    exitCode === 0 && golden.exit.source === undefined && !tree && !featureOutputs && settings.compare === undefined;
  return (
    isSimple && shellErrors.length === 0 && holds(golden.stdout, output.stdout) && holds(golden.stderr, output.stderr)
  );
}

async function judgeEachPart(test: Test, observation: Observation, judgeStdout: StdoutJudge): Promise<Verdict> {
  const { exitCode, shellErrors, steps } = observation;
  const notes: string[] = [];
  const checkForms = async (check: (form: Output) => Promise<Failure[]>): Promise<Failure[]> => {
    let failures = await inEitherForm(observation, check);
    for (const form of failures.length > 0 ? (observation.olderForms ?? []) : []) {
      const ofForm = await check(form);
      if (form.note === undefined && isPartOf(ofForm, failures)) failures = ofForm;
      if (ofForm.length > 0) continue;
      if (form.note !== undefined) notes.push(`${test.id}: ${form.note}`);
      return [];
    }
    return failures;
  };
  const failures = await failuresOf([
    () => checkForms((form) => judgeStdout(test, form)),
    () => checkForms(({ output }) => judgeStream(test, 'stderr', output.stderr)),
    () => judgeExitCode(test, exitCode),
    () => checkForms(async ({ tree }) => (tree ? (await loadComparisons()).judgeTree(test, tree) : [])),
    () => observation.featureOutputs?.flatMap(({ part, judge }) => judge(test.golden[part])),
  ]);
  // Exit code 126 or 127 reports the same error already. If foo.exit expects that code, it expects the error too.
  if (shellErrors.length === 0 || (neverRan(exitCode) && !steps)) return { failures, notes };
  // A script may fall back from a missing command to another. If only a verify script looks at that stream, it decides.
  const isLeftToVerify = ({ about, stream }: ShellError): boolean =>
    about === 'command' && failures.length === 0 && !isChecked(test, test.golden[stream]);
  const excused = shellErrors.find(isLeftToVerify);
  if (excused) notes.push(`${test.id}: the shell could not run a command: ${excused.text}`);
  const others = shellErrors.filter((each) => !isLeftToVerify(each));
  const unexpected = await failuresOf([() => unexpectedShellError(test, others, failures)]);
  // A step's crash is reported once, as a crash.
  const isRepeated = (each: Failure): boolean =>
    unexpected.length > 0 && each.kind === 'hidden-status' && isCrash(each.status);
  return { failures: [...failures.filter((each) => !isRepeated(each)), ...unexpected], notes };
}

/** Passes if the temporary paths match as they are, or by name. Otherwise the failures are those of the form to record. */
async function inEitherForm(observation: Observation, check: (form: Output) => Promise<Failure[]>): Promise<Failure[]> {
  const withPaths = await check(observation);
  if (withPaths.length === 0 || !observation.named) return withPaths;
  const withNames = await check(observation.named);

  // If the suite has its own way to deal with the paths, such as a wildcard, the diff is shorter and holds no path.
  const [pathFailure, nameFailure] = [withPaths[0], withNames[0]];
  if (pathFailure?.kind !== 'output' || nameFailure?.kind !== 'output') return withNames;
  const [pathDiff, nameDiff] = [diffText(pathFailure.difference.sections), diffText(nameFailure.difference.sections)];
  return pathDiff.length < nameDiff.length && !pathDiff.includes('/cmdtest-') ? withPaths : withNames;
}

/**
 * Whether one difference in a stream adds only some of the lines that another adds. Showing and recording the smaller one
 * leaves alone the lines that still match in an older form, such as those with a wildcard for the port.
 */
function isPartOf(smaller: readonly Failure[], larger: readonly Failure[]): boolean {
  const [few, many] = [smaller, larger].map(([first, ...rest]) =>
    first?.kind === 'output' && first.part !== 'after' && rest.length === 0 ? editsIn(first.difference.sections) : [],
  );
  if (!few?.length || !many) return false;
  const [added, allAdded] = [few.flatMap((edit) => edit.added), many.flatMap((edit) => edit.added)];
  const unused = multiset(allAdded);
  return added.length < allAdded.length && added.every((line) => unused.take(line));
}

/** With a verify script, a missing golden file means "not checked". */
function isChecked(test: Test, golden: Golden): boolean {
  return golden.source !== undefined || test.verify === undefined;
}

function judgePlainStdout(test: Test, { output }: Output): Promise<Failure[]> {
  return judgeStream(test, 'stdout', output.stdout);
}

export async function judgeStream(test: Test, part: Stream, actual: Content): Promise<Failure[]> {
  const golden = test.golden[part];
  if (!isChecked(test, golden)) return [];
  const expected = golden.source === undefined ? NOTHING : openContent(golden.source);
  const isPlain = !golden.isPattern && test.settings.compare === undefined;
  if (isPlain && firstDifference(expected, actual) === undefined) return [];
  return (await loadComparisons()).judgeUnequalStream(test, part, expected, actual);
}

/** They need the diff library, which a run without differences doesn't load. */
function loadComparisons(): Promise<typeof Comparisons> {
  return import('./comparisons.ts');
}

export function expectedExitCode({ golden: { exit } }: Test): number {
  return exit.source === undefined ? 0 : parseExitFile(readLimited(exit.source, EXIT_FILE_LIMIT), exit.source);
}

function judgeExitCode(test: Test, actual: number): Failure | undefined {
  const golden = test.golden.exit;
  const { source, target } = golden;
  const expected = expectedExitCode(test);
  // A crash fails the test even where the exit code is not checked.
  if (actual === expected || !(isChecked(test, golden) || isCrash(actual))) return undefined;
  const proposal = { part: 'exit', golden, content: Buffer.from(`${actual}\n`) } as const;
  return { kind: 'exit-code', golden: source ?? target, expected, actual, proposal };
}
