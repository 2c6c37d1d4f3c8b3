import { dataDifference } from '../compare/data/changed-paths.ts';
import type { DataFormat } from '../compare/data/formats.ts';
import { splitDataAtNumbers } from '../compare/data/numbers.ts';
import type { Labels } from '../compare/diff-sections.ts';
import { differenceOf, tooLarge } from '../compare/difference.ts';
import { explain } from '../compare/explain.ts';
import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { equalUnder } from '../compare/tolerances.ts';
import { compareTrees, type Tree } from '../compare/tree.ts';
import { excerptOf, firstDifference, sliceOf, type Content } from '../files/content.ts';
import { actualPath, type Stream, type Test } from '../suite/plan.ts';
import { readExpectedTree } from '../suite/read-tree.ts';
import { tolerancesOf, type TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import { FailureError, type Failure, type OutputFailure } from './failure.ts';
import { asText } from './observation.ts';

/** Judges a stream that has a pattern, holds data, or is not equal to its golden file. */
export async function judgeUnequalStream(
  test: Test,
  part: Stream,
  expected: Content,
  actual: Content,
): Promise<Failure[]> {
  const { settings } = test;
  const golden = test.golden[part];
  const labels = { expected: golden.source ?? golden.target, actual: actualPath(golden) };
  const failure = (content: Content, found: StreamDifference): Failure => ({
    kind: 'output',
    part,
    golden: labels.expected,
    ...found,
    proposal: { part, golden, content, sections: found.difference.sections },
  });
  if (!golden.isPattern) {
    const found = await compareStreams(part, expected, actual, labels, settings);
    return found ? [failure(actual, found)] : [];
  }

  const [pattern, output] = [asText(expected, labels.expected), asText(actual, part)];
  await outputData(part, output, settings);
  const updated = await updatePattern(pattern, output, labels.expected, settings);
  if (!updated) return [];
  const explanation = await explainPattern(pattern, output, labels.expected, settings);
  const difference = { ...differenceOf(pattern, updated, labels), explanation };
  return [failure(updated, { difference, compared: { expected: pattern, actual: output } })];
}

/** Undefined if the output matches. Otherwise a pattern that would match it. */
export function updatePattern(
  pattern: Buffer,
  output: Buffer,
  path: string,
  settings: TestSettings,
  firstLine = 1,
): Promise<Buffer | undefined> {
  return interruptibly(
    'pattern',
    pattern,
    path,
    output,
    tolerancesOf(settings),
    undefined,
    settings.tolerance,
    firstLine,
  );
}

type StreamDifference = Pick<OutputFailure, 'difference' | 'compared'>;

/** How two outputs differ, beyond what the tolerances allow. */
export async function compareStreams(
  part: Stream,
  expected: Content,
  actual: Content,
  labels: Labels,
  settings: TestSettings,
): Promise<StreamDifference | undefined> {
  const [compare, ignore] = [settings.compare, tolerancesOf(settings)];
  const isData = compare !== undefined && part === 'stdout' && expected.length + actual.length > 0;
  const data = isData ? await compareData(compare, expected, actual, labels.expected, settings) : undefined;
  const offset = firstDifference(expected, actual);
  if (data === 'equal' || offset === undefined) return undefined;
  // If data were compared as text, --tolerance would apply to the numbers inside its strings too.
  const tolerance = isData ? undefined : settings.tolerance;
  const isLoose = ignore.length > 0 || tolerance !== undefined;
  if (isLoose && equalUnder(asText(expected, labels.expected), asText(actual, part), ignore, tolerance))
    return undefined;
  if (Math.max(expected.length, actual.length) > TEXT_LIMIT)
    return { difference: tooLarge(expected, actual, labels, offset) };
  const [before, after] = [sliceOf(expected), sliceOf(actual)];
  const difference = { ...differenceOf(before, after, labels), explanation: explain(before, after), paths: data };
  return { difference, compared: { expected: before, actual: after } };
}

/** Under --compare, the paths at which the data in stdout differs. Undefined if there is no expected data yet. */
async function compareData(
  format: DataFormat,
  expected: Content,
  actual: Content,
  path: string,
  settings: TestSettings,
): Promise<'equal' | string[] | undefined> {
  const [ignore, { tolerance }] = [tolerancesOf(settings), settings];
  const wanted = expected.length > 0 && (await interruptibly(format, asText(expected, path), path, ignore));
  if (wanted && firstDifference(expected, actual) === undefined) return 'equal';
  // With no golden file yet, the output only has to parse before it can be accepted.
  const got = await outputData('stdout', asText(actual, 'stdout'), settings);
  if (!wanted || !got) return undefined;
  const isEqual = (left: Buffer, right: Buffer): boolean => equalUnder(left, right, ignore);
  if (isEqual(wanted, got)) return 'equal';
  if (tolerance === undefined) return dataDifference(wanted, got, isEqual);

  const left = await interruptibly(format, asText(expected, path), path, ignore, true);
  const right = await interruptibly(format, asText(actual, 'stdout'), 'stdout', ignore, true);
  const isClose = (one: Buffer, other: Buffer): boolean =>
    equalUnder(one, other, ignore, tolerance, splitDataAtNumbers);
  return isClose(left, right) ? 'equal' : dataDifference(left, right, isClose);
}

/** Under --compare, the data in stdout. Output that does not parse is a failure, and is shown. */
async function outputData(part: Stream, output: Buffer, settings: TestSettings): Promise<Buffer | undefined> {
  const { compare } = settings;
  if (compare === undefined || part !== 'stdout') return undefined;
  return interruptibly(compare, output, part, tolerancesOf(settings)).catch((error: unknown) => {
    throw error instanceof UserError
      ? new FailureError({ kind: 'fault', message: error.message, output: excerptOf(output) })
      : error;
  });
}

/** A pattern can't be normalised as text can, so ask which single tolerance would let it match. */
async function explainPattern(
  pattern: Buffer,
  output: Buffer,
  path: string,
  settings: TestSettings,
): Promise<string | undefined> {
  if (pattern.length + output.length > 64 * 1024) return undefined;
  const suspects = [
    ['crlf', 'line endings (CRLF in the output)'],
    ['ansi', 'ANSI escapes'],
    ['trailing-space', 'trailing white space'],
    ['space', 'white space'],
    ['order', 'the order of the lines'],
  ] as const;
  for (const [tolerance, what] of suspects) {
    if (!(await updatePattern(pattern, output, path, { ...settings, ignore: [...settings.ignore, tolerance] })))
      return `The only difference is ${what}. --ignore ${tolerance} would tolerate it.`;
  }
  return undefined;
}

/** Compares DATADIR with `foo.after/`. */
export async function judgeTree(test: Test, tree: Tree | Failure): Promise<Failure[]> {
  const [golden, settings] = [test.golden.after, test.settings];
  if ('kind' in tree) return [tree];
  if (golden.source === undefined) return [];
  const labels = { expected: golden.source, actual: actualPath(golden) };
  const difference = compareTrees(
    await readExpectedTree(golden.source, test, tree),
    tree,
    labels,
    tolerancesOf(settings),
    settings.tolerance,
  );
  if (!difference) return [];
  checkRecordable(tree, golden.target);
  const proposal = { part: 'after', golden, tree, sections: difference.sections } as const;
  return [{ kind: 'output', part: 'after', golden: golden.source, difference, proposal }];
}

function checkRecordable(tree: Tree, target: string): void {
  for (const [path, { kind }] of tree) {
    if (kind === 'special file')
      throw new UserError(
        `$DATADIR/${path} is a socket, FIFO or device, which ${target} cannot hold; have the script remove it, or use --ignore-file`,
      );
  }
}
