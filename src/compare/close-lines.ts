import { areClose, type Closeness, type Numbered } from './numbers.ts';

/** The search for partners keeps to linear time. When it gives up, the lines count as different. */
const TRIES = { atLeast: 5e6, perLine: 50 };

/** Whether each expected line has an actual line of its own that is the same but for close numbers. */
export function closeLines(
  expected: readonly string[],
  actual: readonly string[],
  anyOrder: boolean,
  { tolerance, cut }: Closeness,
): boolean {
  if (expected.length !== actual.length) return false;
  if (expected.every((line, at) => line === actual[at] || areClose(cut(line), cut(actual[at] ?? ''), tolerance)))
    return true;
  if (!anyOrder) return false;
  const [left, right] = [byText(expected.map(cut)), byText(actual.map(cut))];
  const budget = { tries: TRIES.atLeast + TRIES.perLine * expected.length };
  return [...left].every(([text, lines]) => pairsUp(sorted(lines), sorted(right.get(text) ?? []), tolerance, budget));
}

function byText(lines: readonly Numbered[]): Map<string, Numbered[]> {
  const groups = new Map<string, Numbered[]>();
  for (const line of lines) {
    const text = line.between.join('\n');
    if (!groups.get(text)?.push(line)) groups.set(text, [line]);
  }
  return groups;
}

function sorted(lines: readonly Numbered[]): Numbered[] {
  const valued = lines.map((line) => ({ line, values: line.numbers.map(Number) }));
  valued.sort(({ values: one }, { values: other }) => {
    const at = one.findIndex((value, index) => value !== other[index]);
    return (one[at] ?? 0) - (other[at] ?? 0);
  });
  return valued.map(({ line }) => line);
}

/** Noise in one column can upset the sorting, so a line that is left over looks for a chain of lines that make room. */
function pairsUp(left: Numbered[], right: Numbered[], tolerance: number, budget: { tries: number }): boolean {
  if (left.length !== right.length) return false;
  const fits = (from: number, to: number): boolean => {
    const [one, other] = [left[from], right[to]];
    return one !== undefined && other !== undefined && areClose(one, other, tolerance);
  };
  const holders = left.map((_, at) => (fits(at, at) ? at : undefined));
  const partners = [...holders];
  const place = (start: number): boolean => {
    const wantedBy = new Map<number, number>();
    const queue = [start];
    // A partner is mostly near, so all the lines in the queue look a little further in each round.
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
  return left.every((_, at) => partners[at] !== undefined || place(at));
}
