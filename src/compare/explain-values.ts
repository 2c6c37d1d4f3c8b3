import { decodeBytes } from '../text/bytes.ts';
import { valueMask, type ValueKind } from './masks/values.ts';
import { areClose, cutText } from './numbers.ts';

const NOUNS: Readonly<Record<ValueKind, string>> = {
  uuid: 'UUIDs',
  address: 'addresses',
  time: 'times',
  duration: 'durations',
};
/** The narrowest first. A wider gap is more likely a wrong result than noise. */
const TOLERANCES = ['1e-15', '1e-12', '1e-9', '1e-8', '1e-7', '1e-6', '1e-5', '1e-4', '1e-3'];
/** Seconds since 1970, and their thousandths, millionths and billionths. */
const CLOCK_UNITS = [1, 1e3, 1e6, 1e9];
const SECONDS_A_DAY = 86_400;

/** Names the fewest masks, or else the least tolerance, under which two different texts are equal. */
export function explainValues(expected: Buffer, actual: Buffer): string | undefined {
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
  const [before, after] = [cutText(wanted), cutText(got)];
  if (before.between.join('\0') !== after.between.join('\0')) return undefined;
  const pairs = before.numbers.flatMap((number, at) =>
    number === after.numbers[at] ? [] : [[Number(number), Number(after.numbers[at])] as const],
  );
  // A tolerance would hold for a clock only until enough time had passed.
  if (pairs.length > 0 && pairs.every((pair) => pair.some(isNow) && pair.every(isClock)))
    return 'only what looks like a clock differs: --accept --repeat 3';
  const isEnough = (tolerance: string): boolean => areClose(before, after, Number(tolerance));
  if (!TOLERANCES.slice(-1).every(isEnough)) return undefined;
  const flag = `--tolerance ${TOLERANCES.find(isEnough)}`;
  return pairs.every(([one, other]) => Math.abs(one - other) <= Math.abs(one) / 100)
    ? `only the last digits of numbers differ: ${flag}`
    : `numbers near zero differ; if they are all as good as zero: ${flag}`;
}

function isClock(number: number): boolean {
  return CLOCK_UNITS.some((unit) => number / unit > 1e9 && number / unit < 1e10);
}

function isNow(number: number): boolean {
  return CLOCK_UNITS.some((unit) => Math.abs(number / unit - Date.now() / 1000) < SECONDS_A_DAY);
}
