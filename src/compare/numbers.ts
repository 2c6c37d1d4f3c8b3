// Compares the numbers in two texts under --tolerance.

/** A text split at its numbers. `between` has one more item than `numbers`. */
export interface SplitText {
  readonly between: readonly string[];
  readonly numbers: readonly string[];
}

interface NumericTolerance {
  readonly tolerance: number;
  readonly cut: (text: string) => SplitText;
}

const WORD = String.raw`[\w\u00c0-\u00d6\u00d8-\u1fff]`;
/**
 * Digits within a word or a version don't count as a number. A number may follow a colour escape, and may have a unit.
 */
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
  return expected === actual || areClose(splitAtNumbers(expected), splitAtNumbers(actual), tolerance);
}

export function splitAtNumbers(text: string): SplitText {
  const parts = text.split(NUMBER);
  return { between: parts.filter((_, at) => at % 2 === 0), numbers: parts.filter((_, at) => at % 2 === 1) };
}

export function areClose(expected: SplitText, actual: SplitText, tolerance: number): boolean {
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
  // Near the limit, use exact arithmetic: as doubles, 1.1 and 1.0 differ by more than 0.1.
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

/** Limits the search for matching lines to linear time. If it gives up, the outputs count as different. */
const TRIES = { atLeast: 5e6, perLine: 50 };

/**
 * Whether the lines can be paired one to one, so that each pair differs only in numbers that are within the tolerance.
 */
export function closeLines(
  expected: readonly string[],
  actual: readonly string[],
  anyOrder: boolean,
  { tolerance, cut }: NumericTolerance,
): boolean {
  if (expected.length !== actual.length) return false;
  if (expected.every((line, at) => line === actual[at] || areClose(cut(line), cut(actual[at] ?? ''), tolerance)))
    return true;
  if (!anyOrder) return false;
  const [left, right] = [byText(expected.map(cut)), byText(actual.map(cut))];
  const budget = { tries: TRIES.atLeast + TRIES.perLine * expected.length };
  return [...left].every(([text, lines]) => pairsUp(sorted(lines), sorted(right.get(text) ?? []), tolerance, budget));
}

function byText(lines: readonly SplitText[]): Map<string, SplitText[]> {
  const groups = new Map<string, SplitText[]>();
  for (const line of lines) {
    const text = line.between.join('\n');
    if (!groups.get(text)?.push(line)) groups.set(text, [line]);
  }
  return groups;
}

function sorted(lines: readonly SplitText[]): SplitText[] {
  const valued = lines.map((line) => ({ line, values: line.numbers.map(Number) }));
  valued.sort(({ values: one }, { values: other }) => {
    const at = one.findIndex((value, index) => value !== other[index]);
    return (one[at] ?? 0) - (other[at] ?? 0);
  });
  return valued.map(({ line }) => line);
}

/**
 * Pairs sorted lines by position. Noise in one column can upset the sorting, so for each line that is left over it
 * searches for an augmenting path, as in bipartite matching.
 */
function pairsUp(left: SplitText[], right: SplitText[], tolerance: number, budget: { tries: number }): boolean {
  if (left.length !== right.length) return false;
  const fits = (from: number, to: number): boolean => {
    const [one, other] = [left[from], right[to]];
    return one !== undefined && other !== undefined && areClose(one, other, tolerance);
  };
  const holders = left.map((_, at) => (fits(at, at) ? at : undefined));
  const partners = [...holders];
  const augment = (start: number): boolean => {
    const wantedBy = new Map<number, number>();
    const queue = [start];
    // A match is usually nearby, so the search starts close to each queued line and doubles its range in each round.
    for (let reach = 2; reach < 4 * left.length; reach *= 2) {
      for (const from of queue) {
        for (let to = Math.max(0, from - reach); to <= Math.min(left.length - 1, from + reach); to++) {
          if (--budget.tries < 0) return false;
          if (wantedBy.has(to) || !fits(from, to)) continue;
          wantedBy.set(to, from);
          const holder = holders[to];
          if (holder === undefined) return shift(to, wantedBy);
          queue.push(holder);
        }
      }
    }
    return false;
  };
  const shift = (end: number, wantedBy: ReadonlyMap<number, number>): true => {
    for (let to: number | undefined = end; to !== undefined;) {
      const from: number = wantedBy.get(to) ?? 0;
      const vacated: number | undefined = partners[from];
      [holders[to], partners[from]] = [from, to];
      to = vacated;
    }
    return true;
  };
  return left.every((_, at) => partners[at] !== undefined || augment(at));
}
