import { differenceOf, tooLarge, type Difference } from '../compare/difference.ts';
import { explain } from '../compare/explain.ts';
import { TEXT_LIMIT } from '../compare/limits.ts';
import { interruptibly } from '../compare/long-work/interruptibly.ts';
import { equalUnder } from '../compare/tolerances.ts';
import type { Labels } from '../compare/unified-diff.ts';
import { excerptOf, firstDifference, sliceOf, type Content } from '../files/content.ts';
import { streamPatch } from '../golden/patch.ts';
import { actualPath, type Stream, type Test } from '../suite/plan.ts';
import { tolerancesOf, type TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import { asText } from './as-text.ts';
import { FailureError, type Failure } from './failure.ts';

/** The slow way, for a stream that has a pattern, holds data, or is not equal to its golden file. */
export async function judgeUnequalStream(
  test: Test,
  part: Stream,
  expected: Content,
  actual: Content,
): Promise<Failure | undefined> {
  const { settings } = test;
  const golden = test.golden[part];
  const labels = { expected: golden.source ?? golden.target, actual: actualPath(golden) };
  const failure = (content: Content, difference: Difference): Failure => ({
    kind: 'output',
    part,
    golden: labels.expected,
    difference,
    proposal: { part, golden, content, diff: () => streamPatch(golden, content, difference.text) },
  });
  if (!golden.isPattern) {
    const difference = await compareStreams(part, expected, actual, labels, settings);
    return difference && failure(actual, difference);
  }

  const [pattern, output] = [asText(expected, labels.expected), asText(actual, part)];
  await outputData(part, output, settings);
  const updated = await interruptibly(
    'pattern',
    pattern,
    labels.expected,
    output,
    tolerancesOf(settings),
    undefined,
    settings.tolerance,
  );
  if (!updated) return undefined;
  const explanation = await explainPattern(pattern, output, labels.expected, settings);
  const difference = { ...differenceOf(pattern, updated, labels), explanation };
  return failure(updated, await withStyles(difference, part, pattern, output, settings));
}

/** How two outputs differ, beyond what the tolerances allow. */
export async function compareStreams(
  part: Stream,
  expected: Content,
  actual: Content,
  labels: Labels,
  settings: TestSettings,
): Promise<Difference | undefined> {
  const [compare, ignore] = [settings.compare, tolerancesOf(settings)];
  const isData = compare !== undefined && part === 'stdout' && expected.length + actual.length > 0;
  let paths: string[] | undefined;
  if (isData) {
    // With no golden file yet, the output only has to parse before it can be accepted.
    const wanted =
      expected.length > 0 && (await interruptibly(compare, asText(expected, labels.expected), labels.expected, ignore));
    if (wanted && firstDifference(expected, actual) === undefined) return undefined;
    const got = await outputData(part, asText(actual, part), settings);
    const isEqual = (left: Buffer, right: Buffer): boolean => equalUnder(left, right, ignore);
    if (wanted && got && isEqual(wanted, got)) return undefined;
    if (wanted && settings.tolerance !== undefined) {
      const { cutData } = await import('../compare/data/numbers.ts');
      const left = await interruptibly(compare, asText(expected, labels.expected), labels.expected, ignore, true);
      const right = await interruptibly(compare, asText(actual, part), part, ignore, true);
      const isClose = (one: Buffer, other: Buffer): boolean =>
        equalUnder(one, other, ignore, settings.tolerance, cutData);
      if (isClose(left, right)) return undefined;
      paths = (await import('../compare/data/difference.ts')).dataDifference(left, right, isClose);
    } else if (wanted && got)
      paths = (await import('../compare/data/difference.ts')).dataDifference(wanted, got, isEqual);
  }
  const offset = firstDifference(expected, actual);
  if (offset === undefined) return undefined;
  // As text, the numbers inside the data's strings would be tolerated too.
  const tolerance = isData ? undefined : settings.tolerance;
  const isLoose = ignore.length > 0 || tolerance !== undefined;
  if (isLoose && equalUnder(asText(expected, labels.expected), asText(actual, part), ignore, tolerance))
    return undefined;
  if (Math.max(expected.length, actual.length) > TEXT_LIMIT) {
    return tooLarge(labels, { expected: expected.length, actual: actual.length }, offset);
  }
  const [before, after] = [sliceOf(expected), sliceOf(actual)];
  const difference = { ...differenceOf(before, after, labels), explanation: explain(before, after), paths };
  return withStyles(difference, part, before, after, settings);
}

async function withStyles(
  difference: Difference,
  part: Stream,
  expected: Buffer,
  actual: Buffer,
  { tty }: TestSettings,
): Promise<Difference> {
  if (!tty?.color || part !== 'stdout') return difference;
  return (await import('../compare/screens/difference.ts')).withScreens(difference, expected, actual);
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
    if (
      !(await interruptibly(
        'pattern',
        pattern,
        path,
        output,
        [...tolerancesOf(settings), tolerance],
        undefined,
        settings.tolerance,
      ))
    )
      return `The only difference is ${what}. --ignore ${tolerance} would tolerate it.`;
  }
  return undefined;
}
