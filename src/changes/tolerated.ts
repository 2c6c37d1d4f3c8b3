// A diff shows every line that differs. What --ignore and --tolerance allow must not count as part of a change.
import { alignLines, gapsBetween } from '../compare/align.ts';
import { isClose, splitAtNumbers, type SplitText } from '../compare/numbers.ts';
import { normaliseLines, type Tolerance } from '../compare/tolerances.ts';
import { byCodePoint } from '../text/order.ts';
import { joinAll, type Replacement } from './lines.ts';
import { splitLine, wordsOf } from './words.ts';

export function withoutTolerated(
  replacements: readonly Replacement[],
  ignore: readonly Tolerance[],
  tolerance: number | undefined,
): Replacement[] {
  const anyOrder = ignore.includes('order');
  const rules = ignore.filter((name) => name !== 'order');
  const tidy = (original: readonly string[]): string[] => {
    const { lines, unterminated } = normaliseLines(original.join(''), rules);
    const lacksNewline = (at: number): boolean => unterminated && at === lines.length - 1 && !rules.includes('space');
    const whole = lines.map((line, at) => (lacksNewline(at) ? line : `${line}\n`));
    return anyOrder ? sortedByWords(whole) : whole;
  };
  return (anyOrder ? [joinAll(replacements)] : replacements).flatMap((each) => {
    const [removed, added] = [tidy(each.removed), tidy(each.added)];
    return differingRuns(removed, tolerance === undefined ? added : withExpectedNumbers(removed, added, tolerance));
  });
}

/** A line with new punctuation then keeps its place. */
function sortedByWords(lines: readonly string[]): string[] {
  return lines
    .map((line) => ({ line, words: wordsOf(splitLine(line)).join(' ') }))
    .sort((left, right) => byCodePoint(left.words, right.words) || byCodePoint(left.line, right.line))
    .map(({ line }) => line);
}

function differingRuns(old: readonly string[], fresh: readonly string[]): Replacement[] {
  return gapsBetween(alignLines(old, fresh), old.length, fresh.length).map(
    ({ oldStart, oldEnd, newStart, newEnd }) => ({
      removed: old.slice(oldStart, oldEnd),
      added: fresh.slice(newStart, newEnd),
    }),
  );
}

/** Puts the expected number in the place of each that is close enough to it. */
function withExpectedNumbers(old: readonly string[], fresh: readonly string[], tolerance: number): string[] {
  const [expected, actual] = [old.map(splitAtNumbers), fresh.map(splitAtNumbers)];
  const textOf = ({ between }: SplitText): string => between.join('\0');
  const sameText = alignLines(expected.map(textOf), actual.map(textOf));
  const partners = new Map(sameText.map(([from, to]) => [to, from]));
  for (const { oldStart, oldEnd, newStart, newEnd } of gapsBetween(sameText, old.length, fresh.length))
    if (oldEnd - oldStart === newEnd - newStart)
      for (let to = newStart; to < newEnd; to++) partners.set(to, oldStart + to - newStart);

  return actual.map(({ between, numbers }, at) => {
    const wanted = expected[partners.get(at) ?? -1]?.numbers;
    const chosen = numbers.map((number, index) => {
      const other = wanted?.length === numbers.length ? wanted[index] : undefined;
      return other !== undefined && isClose(other, number, tolerance) ? other : number;
    });
    return between.map((text, index) => text + (chosen[index] ?? '')).join('');
  });
}
