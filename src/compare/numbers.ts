/** A text cut at its numbers: there is one more of `between` than of `numbers`. */
export interface Numbered {
  readonly between: readonly string[];
  readonly numbers: readonly string[];
}

export interface Closeness {
  readonly tolerance: number;
  readonly cut: (text: string) => Numbered;
}

const WORD = String.raw`[\w\u00c0-\u00d6\u00d8-\u1fff]`;
/** A number is no part of a word or a version, but it may follow a colour and have a unit. */
export const BEFORE_NUMBER = String.raw`(?:(?<!${WORD}\.?)|(?<=\x1b\[[\d;]{0,40}m))`;
export const AFTER_NUMBER = String.raw`(?=[a-zA-Z\u03bc]{0,8}(?!\.?${WORD}))`;
// Without a point, only one digit may stand before an exponent: 1234e56 and 0e12 are hex ids.
const DIGITS = String.raw`(?:\d{1,400}|(?<!\.))\.\d{1,400}(?:[eE][-+]?\d{1,3})?|[1-9][eE][-+]?\d{1,3}|\d{1,400}`;
const NUMBER = new RegExp(`${BEFORE_NUMBER}([-+]?(?:${DIGITS}))${AFTER_NUMBER}`);
const INTEGER = /^[-+]?\d+$/;
/** Exact arithmetic on longer numbers would not take linear time. */
const DECIMAL = /^([-+]?\d{0,800})(?:\.(\d{0,400}))?(?:e([-+]?\d{1,3}))?$/i;

/** Whether two texts are the same but for numbers that differ by at most the tolerance. */
export function equalWithin(expected: string, actual: string, tolerance: number): boolean {
  return expected === actual || areClose(cutText(expected), cutText(actual), tolerance);
}

export function cutText(text: string): Numbered {
  const parts = text.split(NUMBER);
  return { between: parts.filter((_, at) => at % 2 === 0), numbers: parts.filter((_, at) => at % 2 === 1) };
}

export function areClose(expected: Numbered, actual: Numbered, tolerance: number): boolean {
  return (
    expected.numbers.length === actual.numbers.length &&
    expected.between.every((text, at) => text === actual.between[at]) &&
    expected.numbers.every((number, at) => isClose(number, actual.numbers[at] ?? '', tolerance))
  );
}

export function isClose(expected: string, actual: string, tolerance: number): boolean {
  if (expected === actual) return true;
  if (INTEGER.test(expected) && INTEGER.test(actual)) return false;
  const [wanted, got] = [Number(expected), Number(actual)];
  const size = Math.max(1, Math.abs(wanted));
  const excess = Math.abs(wanted - got) / size - tolerance;
  // Rounding must not decide: as doubles, 1.1 and 1.0 differ by more than 0.1.
  const isClear = Number.isFinite(excess) && Math.abs(excess) > 1e-14 * (1 + tolerance);
  return isClear ? excess < 0 : isExactlyClose(expected, actual, String(tolerance));
}

function isExactlyClose(...texts: [string, string, string]): boolean {
  const decimals = texts.flatMap((text) => {
    const [all, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
    return all === undefined ? [] : { digits: BigInt(whole + fraction), places: fraction.length - Number(exponent) };
  });
  const most = Math.max(0, ...decimals.map(({ places }) => places));
  const [wanted, got, tolerance] = decimals.map(({ digits, places }) => digits * 10n ** BigInt(most - places));
  if (wanted === undefined || got === undefined || tolerance === undefined) return false;
  const abs = (value: bigint): bigint => (value < 0n ? -value : value);
  const one = 10n ** BigInt(most);
  return abs(wanted - got) * one <= tolerance * (abs(wanted) > one ? abs(wanted) : one);
}
