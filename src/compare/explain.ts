// Explains differences that are hard to see in a diff, and suggests the option that would tolerate them.
import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { decodeBytes } from '../text/bytes.ts';
import { decodeMarked, encodingOf } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { valueMask, type ValueKind } from './masks/values.ts';
import { areClose, splitAtNumbers } from './numbers.ts';
import type { Tolerance } from './tolerances.ts';

const EXPLAINED_LIMIT = 4 * MIB;

/** A kind of difference that is hard to see in a diff. */
interface SubtleDifference {
  readonly remove: (text: string) => string;
  /**
   * Names the difference. If `remove` changes only one of the two texts, `side` names that one and `other` the other.
   */
  readonly describe: (side: string | undefined, other: string | undefined) => string;
  readonly tolerance?: Tolerance;
}

const within = (side: string | undefined): string => (side ? ` in ${side}` : '');
const eachLine = (text: string, change: (line: string) => string): string => text.split('\n').map(change).join('\n');

const SUBTLE_DIFFERENCES: readonly SubtleDifference[] = [
  { remove: stripVTControlCharacters, describe: (side) => `ANSI escapes${within(side)}`, tolerance: 'ansi' },
  {
    remove: (text) => text.replaceAll('\r\n', '\n'),
    describe: (side) => `line endings (CRLF${within(side)})`,
    tolerance: 'crlf',
  },
  {
    remove: (text) => eachLine(text, trimBlanks),
    describe: (side) => `trailing white space${within(side)}`,
    tolerance: 'trailing-space',
  },
  {
    remove: (text) => text.replace(/\n$/, ''),
    describe: (_, other) => `the final newline${other ? ` (missing in ${other})` : ''}`,
    tolerance: 'space',
  },
  {
    remove: (text) => text.normalize(),
    describe: () => 'Unicode normalisation (the same characters, composed differently)',
  },
  { remove: sortLines, describe: () => 'the order of the lines', tolerance: 'order' },
];

const SIDES = ['the golden file', 'the output'] as const;

/** One line that names the difference, if all of it is of the kind that is hard to see. */
export function explain(expected: Buffer, actual: Buffer): string | undefined {
  if (Math.max(expected.length, actual.length) > EXPLAINED_LIMIT) return undefined;
  const [golden, output] = [decode(expected, actual), decode(actual, expected)];
  const equalWithout = (differences: readonly SubtleDifference[]): boolean => {
    const [left, right] = [golden, output].map(({ text }) =>
      differences.reduce((rest, { remove }) => remove(rest), text),
    );
    return left === right;
  };
  if (!equalWithout(SUBTLE_DIFFERENCES)) return explainValues(expected, actual);
  let needed = SUBTLE_DIFFERENCES;
  for (const candidate of SUBTLE_DIFFERENCES.toReversed()) {
    const others = needed.filter((each) => each !== candidate);
    if (equalWithout(others)) needed = others;
  }

  const marks =
    golden.mark === output.mark
      ? []
      : [golden, output].flatMap(({ mark }, side) => (mark ? `${mark} in ${SIDES[side]}` : []));
  const names = needed.map(({ remove, describe }) => {
    const changed = [golden, output].map(({ text }) => remove(text) !== text);
    const side = changed[0] === changed[1] ? -1 : changed.indexOf(true);
    return describe(SIDES[side], SIDES[side < 0 ? -1 : 1 - side]);
  });
  if (marks.length + names.length === 0) return undefined;
  const each = needed.map(({ tolerance }) => tolerance);
  const tolerances = each.filter((tolerance) => tolerance !== 'trailing-space' || !each.includes('space'));
  const tolerable = marks.length === 0 && !tolerances.includes(undefined);
  const advice = tolerable ? ` --ignore ${[...new Set(tolerances)].join(',')} would tolerate it.` : '';
  return `The only difference is ${[...marks, ...names].join(' and ')}.${advice}`;
}

/** Decodes the text in its likely encoding. `mark` describes that encoding unless it is plain UTF-8. */
function decode(bytes: Buffer, other: Buffer): { text: string; mark?: string } {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8-bom') return { text: decodeMarked(bytes), mark: 'a byte-order mark (BOM)' };
  if (encoding !== 'utf-8') return { text: decodeMarked(bytes), mark: 'the UTF-16 encoding' };
  if (!isUtf8(bytes) && isUtf8(other)) return { text: bytes.toString('latin1'), mark: 'the Latin-1 encoding' };
  return { text: decodeBytes(bytes) };
}

function trimBlanks(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
  return line.slice(0, end);
}

function sortLines(text: string): string {
  const ending = text.endsWith('\n') ? '\n' : '';
  return (
    text
      .slice(0, text.length - ending.length)
      .split('\n')
      .sort()
      .join('\n') + ending
  );
}

const NOUNS: Readonly<Record<ValueKind, string>> = {
  // This comes first so that it is dropped first, where `time` is enough.
  date: 'dates',
  uuid: 'UUIDs',
  address: 'addresses',
  time: 'times',
  duration: 'durations',
};
/** The tolerances to suggest, smallest first. A larger difference is more likely a wrong result than noise. */
const SUGGESTED_TOLERANCES = ['1e-15', '1e-12', '1e-9', '1e-8', '1e-7', '1e-6', '1e-5', '1e-4', '1e-3'];
/** A Unix timestamp may be in seconds, milliseconds, microseconds or nanoseconds. */
const TIMESTAMP_UNITS = [1, 1e3, 1e6, 1e9];
const SECONDS_A_DAY = 86_400;

/** Names the fewest masks, or else the least tolerance, under which two different texts are equal. */
function explainValues(expected: Buffer, actual: Buffer): string | undefined {
  if (expected.equals(actual)) return undefined;
  const [golden, output] = [expected.toString('latin1'), actual.toString('latin1')];
  const equalWith = (kinds: readonly ValueKind[]): boolean => valueMask(kinds)(golden) === valueMask(kinds)(output);
  const all = Object.keys(NOUNS) as ValueKind[];
  if (equalWith(all)) {
    const needed = all.reduce((kinds, kind) => {
      const others = kinds.filter((each) => each !== kind);
      return equalWith(others) ? others : kinds;
    }, all);
    return `only ${needed.map((kind) => NOUNS[kind]).join(' and ')} differ: --mask ${needed.join(',')}`;
  }
  return explainNumbers(decodeBytes(expected), decodeBytes(actual));
}

function explainNumbers(wanted: string, got: string): string | undefined {
  const [before, after] = [splitAtNumbers(wanted), splitAtNumbers(got)];
  if (before.between.join('\0') !== after.between.join('\0')) return undefined;
  const pairs = before.numbers.flatMap((number, at) =>
    number === after.numbers[at] ? [] : [[Number(number), Number(after.numbers[at])] as const],
  );
  // Don't suggest a tolerance for a timestamp: the test would fail again once enough time had passed.
  if (pairs.length > 0 && pairs.every((pair) => pair.some(isNow) && pair.every(isTimestamp)))
    return 'only numbers that look like timestamps differ; try --accept --repeat 3';
  const isEnough = (tolerance: string): boolean => areClose(before, after, Number(tolerance));
  if (!SUGGESTED_TOLERANCES.slice(-1).every(isEnough)) return undefined;
  const flag = `--tolerance ${SUGGESTED_TOLERANCES.find(isEnough)}`;
  return pairs.every(([one, other]) => Math.abs(one - other) <= Math.abs(one) / 100)
    ? `only the last digits of numbers differ: ${flag}`
    : `numbers near zero differ; if they should all count as zero, use ${flag}`;
}

function isTimestamp(number: number): boolean {
  return TIMESTAMP_UNITS.some((unit) => number / unit > 1e9 && number / unit < 1e10);
}

function isNow(number: number): boolean {
  return TIMESTAMP_UNITS.some((unit) => Math.abs(number / unit - Date.now() / 1000) < SECONDS_A_DAY);
}
