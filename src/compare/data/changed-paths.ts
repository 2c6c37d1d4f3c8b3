import { alignLines } from '../align.ts';
import { partsOf } from './parts.ts';
import { keyStep, shownValue, typeOf } from './shown-value.ts';

const MOST_PATHS = 20;
const MOST_LEVELS = 100;
/** Roughly, in characters read. It bounds the time, and gives the same list on every machine. */
const BUDGET = 1e8;
const COST_OF_ITEM = 200;
const MOST_ALIGNED = 2e5;

/** Whether two values in canonical form count as equal. */
type Sameness = (expected: string, actual: string) => boolean;

/** The indexes of an old item and of the new one in its place. One that was added or removed has only one. */
type Pair = readonly [number | undefined, number | undefined];

/** A line for each path at which two canonical forms differ. A removed item has its old index, others their new one. */
export function changedPaths(expected: string, actual: string, isSame: Sameness): string[] {
  const walk = new Walk(isSame);
  const [before, after] = [expected, actual].map((text) => (text === '' ? [] : text.split('\n'))) as [
    string[],
    string[],
  ];
  if (before.length === 1 && after.length === 1) walk.values('', '', expected, actual, 0);
  else walk.lists(before, after, (index, old, fresh) => walk.values(`document ${index + 1}: `, '', old, fresh, 0));
  const { lines, isSpent } = walk;
  if (lines.length > MOST_PATHS) return [...lines.slice(0, MOST_PATHS), '[more paths differ]'];
  return isSpent ? [...lines, '[the data is too large to list all the paths that differ]'] : lines;
}

class Walk {
  readonly lines: string[] = [];
  readonly #isSame: Sameness;
  #budget = BUDGET;

  constructor(isSame: Sameness) {
    this.#isSame = isSame;
  }

  get isSpent(): boolean {
    return this.#budget < 0;
  }

  get #isOver(): boolean {
    return this.isSpent || this.lines.length > MOST_PATHS;
  }

  values(lead: string, path: string, old: string | undefined, fresh: string | undefined, level: number): void {
    if (old === fresh || this.#isOver) return;
    const say = (what: string): void =>
      void this.lines.push(`${lead}${path.startsWith('.') ? '' : '.'}${path}: ${what}`);
    if (old === undefined) return say(`added ${shownValue(fresh ?? '')}`);
    if (fresh === undefined) return say(`removed ${shownValue(old)}`);
    if (!this.#spend(old.length + fresh.length)) return;
    const [left, right] = [partsOf(old), partsOf(fresh)];
    if (left && left.opening === right?.opening && level < MOST_LEVELS) {
      if (!this.#spend(left.items.length + right.items.length)) return;
      const below = (step: string, one?: string, other?: string): void =>
        this.values(lead, path + step, one, other, level + 1);
      if (left.opening.endsWith('{')) this.#maps(left.items, right.items, below);
      else this.lists(left.items, right.items, (index, one, other) => below(`[${index}]`, one, other));
    } else if (!this.#same(old, fresh)) {
      const types = typeOf(old) === typeOf(fresh) ? '' : ` (${typeOf(old)} -> ${typeOf(fresh)})`;
      say(`${shownValue(old, fresh)} -> ${shownValue(fresh, old)}${types}`);
    }
  }

  lists(
    old: readonly string[],
    fresh: readonly string[],
    visit: (at: number, old?: string, fresh?: string) => void,
  ): void {
    for (const [left, right] of this.#pairs(old, fresh)) {
      if (this.#isOver) return;
      visit(right ?? left ?? 0, old[left ?? -1], fresh[right ?? -1]);
    }
  }

  /** Both are sorted by key, and the values of a repeated key are in their order. */
  #maps(
    old: readonly string[],
    fresh: readonly string[],
    visit: (step: string, old?: string, fresh?: string) => void,
  ): void {
    let [i, j] = [0, 0];
    while ((i < old.length || j < fresh.length) && !this.#isOver) {
      const [left, right] = [old[i], fresh[j]];
      const inOld = right === undefined || (left !== undefined && left <= right);
      const inFresh = !inOld || left === right;
      const [one, other] = [inOld ? old[i + 1] : undefined, inFresh ? fresh[j + 1] : undefined];
      if (one !== other) visit(keyStep((inOld ? left : right) ?? ''), one, other);
      if (inOld) i += 2;
      if (inFresh) j += 2;
    }
  }

  /** Items are paired by position, unless following the ones that have shifted leaves fewer differences. */
  #pairs(old: readonly string[], fresh: readonly string[]): Pair[] {
    const inPlace = this.#stretch(old, fresh, [0, 0], [old.length, fresh.length]);
    const size = old.length + fresh.length;
    if (inPlace.length <= 1 || size > MOST_ALIGNED) return inPlace;
    const cost = Math.min(old.length * fresh.length, 2e7);
    if (2 * cost > this.#budget) return inPlace;
    this.#spend(cost);
    let from: readonly [number, number] = [0, 0];
    const shifted = [...alignLines(old, fresh), [old.length, fresh.length] as const].flatMap((to) => {
      const pairs = this.#stretch(old, fresh, from, to);
      from = [to[0] + 1, to[1] + 1];
      return pairs;
    });
    return shifted.length < inPlace.length ? shifted : inPlace;
  }

  /** The unequal pairs of a stretch. Its equal end is set aside first, so that one insertion shifts nothing. */
  #stretch(
    old: readonly string[],
    fresh: readonly string[],
    [i, j]: readonly [number, number],
    [oldEnd, freshEnd]: readonly [number, number],
  ): Pair[] {
    const same = (left: number, right: number): boolean => this.#same(old[left] ?? '', fresh[right] ?? '');
    while (i < oldEnd && j < freshEnd && same(i, j)) [i, j] = [i + 1, j + 1];
    while (i < oldEnd && j < freshEnd && same(oldEnd - 1, freshEnd - 1))
      [oldEnd, freshEnd] = [oldEnd - 1, freshEnd - 1];
    const pairs: Pair[] = [];
    for (; (i < oldEnd || j < freshEnd) && pairs.length <= MOST_PATHS * 50; i++, j++) {
      if (i >= oldEnd) pairs.push([undefined, j]);
      else if (j >= freshEnd) pairs.push([i, undefined]);
      else if (!same(i, j)) pairs.push([i, j]);
    }
    return pairs;
  }

  #same(old: string, fresh: string): boolean {
    return old === fresh || (this.#spend(old.length + fresh.length + COST_OF_ITEM) && this.#isSame(old, fresh));
  }

  #spend(cost: number): boolean {
    this.#budget -= cost;
    return !this.isSpent;
  }
}
