import { diffArrays } from 'diff';

/** The indexes of an old line and of the new line that it became. */
type Pair = readonly [number, number];

/** About how many steps the exact algorithm may take. It is quadratic on unlike inputs. */
const BUDGET = 2e7;
const MAX_EDITS = 1000;

interface Line {
  readonly text: string;
  readonly index: number;
}

/**
 * Pairs up equal lines, in order. It finds the most pairs if that is cheap, and otherwise a good approximation in
 * bounded time.
 */
export function alignLines(before: readonly string[], after: readonly string[]): Pair[] {
  const [old, updated] = [sharedLines(before, after), sharedLines(after, before)];
  const maxEditLength = Math.min(MAX_EDITS, Math.ceil(BUDGET / (old.length + updated.length + 1)));
  const pairs: Pair[] = [];
  const link = (left?: Line, right?: Line): void => void (left && right && pairs.push([left.index, right.index]));

  const alignExactly = (left: Line[], right: Line[]): boolean => {
    if (left.length === 0 || right.length === 0) return true;
    const changes = diffArrays(texts(left), texts(right), { maxEditLength });
    let [i, j] = [0, 0];
    for (const { added, removed, count } of changes ?? []) {
      if (!added && !removed) for (let n = 0; n < count; n++) link(left[i + n], right[j + n]);
      if (!added) i += count;
      if (!removed) j += count;
    }
    return changes !== undefined;
  };
  const alignGap = (left: Line[], right: Line[]): void => {
    if (alignExactly(left, right)) return;
    const shorter = Math.min(left.length, right.length);
    let [head, tail] = [0, 0];
    for (; head < shorter && left[head]?.text === right[head]?.text; head++) link(left[head], right[head]);
    while (head + tail < shorter && left.at(-1 - tail)?.text === right.at(-1 - tail)?.text) tail++;
    for (; tail > 0; tail--) link(left.at(-tail), right.at(-tail));
  };

  if (alignExactly(old, updated)) return pairs;
  let [i, j] = [0, 0];
  for (const [left, right] of [...anchors(old, updated), [old.length, updated.length] as const]) {
    alignGap(old.slice(i, left), updated.slice(j, right));
    link(old[left], updated[right]);
    [i, j] = [left + 1, right + 1];
  }
  return pairs;
}

/** Where two sequences differ. Each end is the index after the last item. */
export interface Gap {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
}

/** The runs of lines that are in no pair. */
export function gapsBetween(pairs: readonly Pair[], oldLength: number, newLength: number): Gap[] {
  const gaps: Gap[] = [];
  let [oldStart, newStart] = [0, 0];
  for (const [oldEnd, newEnd] of [...pairs, [oldLength, newLength] as const]) {
    if (oldEnd > oldStart || newEnd > newStart) gaps.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  }
  return gaps;
}

/** A line that the other side lacks can't be paired, and leaving it out makes most large cases small. */
function sharedLines(lines: readonly string[], others: readonly string[]): Line[] {
  const known = new Set(others);
  const shared: Line[] = [];
  lines.forEach((text, index) => known.has(text) && shared.push({ text, index }));
  return shared;
}

function texts(lines: readonly Line[]): string[] {
  return lines.map((line) => line.text);
}

/** The longest run of lines that occur once on each side and in the same order. */
function anchors(old: readonly Line[], updated: readonly Line[]): Pair[] {
  interface Chain {
    readonly pair: Pair;
    readonly previous: Chain | undefined;
  }
  const inUpdated = uniquePositions(updated);
  const bestOfLength: Chain[] = [];
  for (const [text, left] of uniquePositions(old)) {
    const right = inUpdated.get(text) ?? -1;
    if (left < 0 || right < 0) continue;
    let [low, high] = [0, bestOfLength.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((bestOfLength[middle]?.pair[1] ?? 0) < right) low = middle + 1;
      else high = middle;
    }
    bestOfLength[low] = { pair: [left, right], previous: bestOfLength[low - 1] };
  }
  const run: Pair[] = [];
  for (let chain = bestOfLength.at(-1); chain; chain = chain.previous) run.push(chain.pair);
  return run.reverse();
}

/** Each text's position, or -1 if it repeats. */
function uniquePositions(lines: readonly Line[]): Map<string, number> {
  const positions = new Map<string, number>();
  lines.forEach(({ text }, position) => positions.set(text, positions.has(text) ? -1 : position));
  return positions;
}
