// Lists the paths at which two JSON or YAML documents differ.
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { alignLines } from '../align.ts';

const MAX_PATHS = 20;
const MAX_LEVELS = 100;
/** A limit on the work, roughly in characters read. Unlike a time limit, it gives the same list on every machine. */
const BUDGET = 1e8;
const COST_OF_ITEM = 200;
const MAX_ALIGNED = 2e5;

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
  else walk.lists(before, after, (index, old, updated) => walk.values(`document ${index + 1}: `, '', old, updated, 0));
  const { lines, isOverBudget } = walk;
  if (lines.length > MAX_PATHS) return [...lines.slice(0, MAX_PATHS), '[more paths differ]'];
  return isOverBudget ? [...lines, '[the data is too large to list all the paths that differ]'] : lines;
}

class Walk {
  readonly lines: string[] = [];
  readonly #isSame: Sameness;
  #budget = BUDGET;

  constructor(isSame: Sameness) {
    this.#isSame = isSame;
  }

  get isOverBudget(): boolean {
    return this.#budget < 0;
  }

  get #isOver(): boolean {
    return this.isOverBudget || this.lines.length > MAX_PATHS;
  }

  values(lead: string, path: string, old: string | undefined, updated: string | undefined, level: number): void {
    if (old === updated || this.#isOver) return;
    const report = (what: string): void =>
      void this.lines.push(`${lead}${path.startsWith('.') ? '' : '.'}${path}: ${what}`);
    if (old === undefined) return report(`added ${formatValue(updated ?? '')}`);
    if (updated === undefined) return report(`removed ${formatValue(old)}`);
    if (!this.#spend(old.length + updated.length)) return;
    const [left, right] = [partsOf(old), partsOf(updated)];
    if (left && left.opening === right?.opening && level < MAX_LEVELS) {
      if (!this.#spend(left.items.length + right.items.length)) return;
      const below = (step: string, one?: string, other?: string): void =>
        this.values(lead, path + step, one, other, level + 1);
      if (left.opening.endsWith('{')) this.#maps(left.items, right.items, below);
      else this.lists(left.items, right.items, (index, one, other) => below(`[${index}]`, one, other));
    } else if (!this.#same(old, updated)) {
      const types = typeOf(old) === typeOf(updated) ? '' : ` (${typeOf(old)} -> ${typeOf(updated)})`;
      report(`${formatValue(old, updated)} -> ${formatValue(updated, old)}${types}`);
    }
  }

  lists(
    old: readonly string[],
    updated: readonly string[],
    visit: (at: number, old?: string, updated?: string) => void,
  ): void {
    for (const [left, right] of this.#pairs(old, updated)) {
      if (this.#isOver) return;
      visit(right ?? left ?? 0, old[left ?? -1], updated[right ?? -1]);
    }
  }

  /** Both are sorted by key, and the values of a repeated key are in their order. */
  #maps(
    old: readonly string[],
    updated: readonly string[],
    visit: (step: string, old?: string, updated?: string) => void,
  ): void {
    let [i, j] = [0, 0];
    while ((i < old.length || j < updated.length) && !this.#isOver) {
      const [left, right] = [old[i], updated[j]];
      const inOld = right === undefined || (left !== undefined && left <= right);
      const inUpdated = !inOld || left === right;
      const [one, other] = [inOld ? old[i + 1] : undefined, inUpdated ? updated[j + 1] : undefined];
      if (one !== other) visit(keyStep((inOld ? left : right) ?? ''), one, other);
      if (inOld) i += 2;
      if (inUpdated) j += 2;
    }
  }

  /** Items are paired by position, unless following the ones that have shifted leaves fewer differences. */
  #pairs(old: readonly string[], updated: readonly string[]): Pair[] {
    const inPlace = this.#stretch(old, updated, [0, 0], [old.length, updated.length]);
    const size = old.length + updated.length;
    if (inPlace.length <= 1 || size > MAX_ALIGNED) return inPlace;
    const cost = Math.min(old.length * updated.length, 2e7);
    if (2 * cost > this.#budget) return inPlace;
    this.#spend(cost);
    let from: readonly [number, number] = [0, 0];
    const shifted = [...alignLines(old, updated), [old.length, updated.length] as const].flatMap((to) => {
      const pairs = this.#stretch(old, updated, from, to);
      from = [to[0] + 1, to[1] + 1];
      return pairs;
    });
    return shifted.length < inPlace.length ? shifted : inPlace;
  }

  /**
   * The unequal pairs in a range. Equal items at its end are set aside first, so that a single insertion doesn't shift
   * the rest.
   */
  #stretch(
    old: readonly string[],
    updated: readonly string[],
    [i, j]: readonly [number, number],
    [oldEnd, updatedEnd]: readonly [number, number],
  ): Pair[] {
    const same = (left: number, right: number): boolean => this.#same(old[left] ?? '', updated[right] ?? '');
    while (i < oldEnd && j < updatedEnd && same(i, j)) [i, j] = [i + 1, j + 1];
    while (i < oldEnd && j < updatedEnd && same(oldEnd - 1, updatedEnd - 1))
      [oldEnd, updatedEnd] = [oldEnd - 1, updatedEnd - 1];
    const pairs: Pair[] = [];
    for (; (i < oldEnd || j < updatedEnd) && pairs.length <= MAX_PATHS * 50; i++, j++) {
      if (i >= oldEnd) pairs.push([undefined, j]);
      else if (j >= updatedEnd) pairs.push([i, undefined]);
      else if (!same(i, j)) pairs.push([i, j]);
    }
    return pairs;
  }

  #same(old: string, updated: string): boolean {
    return old === updated || (this.#spend(old.length + updated.length + COST_OF_ITEM) && this.#isSame(old, updated));
  }

  #spend(cost: number): boolean {
    this.#budget -= cost;
    return !this.isOverBudget;
  }
}

/**
 * The top level of a list or map in canonical form. Its items stay as text, so that equal items never have to be
 * parsed.
 */
interface Parts {
  /** A YAML tag and the opening bracket. Only values that open alike can be compared part by part. */
  readonly opening: string;
  /** A list's items, or a map's keys and values in turns. */
  readonly items: readonly string[];
}

const OPENING = /^(?:!<[^>]*>)?[[{]/;

function partsOf(value: string): Parts | undefined {
  const opening = OPENING.exec(value)?.[0];
  if (opening === undefined) return undefined;
  const items: string[] = [];
  const end = value.length - 1;
  let [start, depth] = [opening.length, 0];
  for (let at = start; at < end; at++) {
    const character = value[at];
    if (character === '"') {
      for (at++; at < end && value[at] !== '"'; at++) if (value[at] === '\\') at++;
    } else if (character === '!') at = Math.max(at, value.indexOf('>', at));
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
    else if (depth === 0 && (character === ',' || character === ':')) {
      items.push(value.slice(start, at));
      start = at + 1;
    }
  }
  if (start < end) items.push(value.slice(start, end));
  return { opening, items };
}

const LONGEST = 80;
const BEFORE_DIFFERENCE = 20;
const MAX_ZEROS = 20;
/** Under --tolerance, a `~` follows a number that was not written as an integer. */
const STRING_TAG_OR_NUMBER = /"(?:[^"\\]|\\.)*"?|!<[^>]*>|(\d+)e(-?\d+)|~/g;

/** Formats a canonical value for display. A long one is cut down to the part where it first differs from `other`. */
function formatValue(value: string, other = ''): string {
  const [text, otherText] = [readable(value), readable(other)];
  if (text.length <= LONGEST) return text;
  let same = 0;
  while (same < text.length && text[same] === otherText[same]) same++;
  const whole = (at: number): number => ((text.codePointAt(at - 1) ?? 0) > 0xffff ? at - 1 : at);
  const start = same > LONGEST - BEFORE_DIFFERENCE ? whole(same - BEFORE_DIFFERENCE) : 0;
  const end = whole(start + LONGEST);
  return `${start > 0 ? '...' : ''}${text.slice(start, end)}${end < text.length ? '...' : ''}`;
}

/** A key as a step of a path, in jq's spelling. */
function keyStep(key: string): string {
  return key.length <= LONGEST && /^"[A-Za-z_]\w*"$/.test(key) ? `.${key.slice(1, -1)}` : `[${formatValue(key)}]`;
}

function typeOf(value: string): string {
  if (value === 'null') return 'null';
  if (value === 'true' || value === 'false') return 'boolean';
  return { '"': 'string', '[': 'array', '{': 'object', '!': 'tagged value' }[value.charAt(0)] ?? 'number';
}

function readable(value: string): string {
  if (value.startsWith('"')) return value;
  // Only the start of a collection is ever shown.
  const start = typeOf(value) === 'number' ? value : value.slice(0, 50 * LONGEST);
  return start.replace(STRING_TAG_OR_NUMBER, (all, digits?: string, exponent?: string) =>
    all === '~' ? '' : digits === undefined ? all : (decimal(digits, Number(exponent)) ?? all),
  );
}

function decimal(digits: string, exponent: number): string | undefined {
  const point = digits.length + exponent;
  if (exponent > MAX_ZEROS || point < -MAX_ZEROS) return undefined;
  if (exponent >= 0) return digits + '0'.repeat(exponent);
  return point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${'0'.repeat(-point)}${digits}`;
}

/** Where two canonical forms differ. `isEqual` is what gave the verdict, so nothing that it tolerates is listed. */
export function dataDifference(
  expected: Buffer,
  actual: Buffer,
  isEqual: (expected: Buffer, actual: Buffer) => boolean,
): string[] {
  return changedPaths(decodeBytes(expected), decodeBytes(actual), (old, fresh) =>
    isEqual(encodeText(old), encodeText(fresh)),
  );
}
