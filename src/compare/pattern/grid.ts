import { equalWithin } from '../numbers.ts';
import {
  collapseBlanks,
  isBlank,
  mixesOf,
  normaliseLines,
  normaliseText,
  withAndWithout,
  type Tolerance,
} from '../tolerances.ts';
import { besideNumbers, compileLine, literalsUnder, matchesWithin, type LineTest } from './compile.ts';
import type { PatternLine } from './parse.ts';

/** A line of the pattern or of the output. */
interface Entry {
  readonly index: number;
  /** Literal lines match if they have the same key in any position. */
  readonly keys: readonly string[];
  /** A blank line under `blank-lines`: it may be matched, and need not be. */
  readonly optional: boolean;
}

export interface Row extends Entry, Pick<PatternLine, 'source' | 'kind'> {
  readonly parsed: PatternLine;
}

export interface Line extends Entry {
  readonly text: string;
}

/** The output under one mix of tolerances. Its parts are made on first use. */
interface View {
  readonly mix: Tolerance[];
  readonly tests: Map<string, LineTest>;
  texts?: readonly string[];
  shortlists?: readonly (readonly number[])[];
}

/**
 * Says which rows match which lines under the tolerances. A row is a line of the pattern, and a line is one of the
 * output.
 */
export class Grid {
  readonly rows: readonly Row[];
  readonly lines: readonly Line[];
  readonly hasGap: boolean;
  /** How many times a row has been tested against a line. Callers use it to limit their work. */
  tries = 0;
  private readonly views: readonly View[];
  private readonly onTry: (line: PatternLine) => void;
  private readonly tolerance: number | undefined;

  constructor(
    pattern: readonly PatternLine[],
    output: readonly string[],
    ignore: readonly Tolerance[],
    onTry: (line: PatternLine) => void,
    tolerance?: number,
  ) {
    const literals = pattern.map((line) => line.literals.join(''));
    const holds = (character: string): boolean =>
      [literals, output].some((texts) => texts.some((text) => text.includes(character)));
    const idle = ['order', 'blank-lines', holds('\x1b') ? '' : 'ansi', holds('\r') ? '' : 'crlf'];
    const inLine = ignore.filter((name) => !idle.includes(name));
    const mixes = mixesOf(inLine);
    const keysOf = (text: string): string[] => mixes.map((mix) => normaliseLine(text, mix));
    const skippable = (text: string): boolean => ignore.includes('blank-lines') && isBlank(normaliseText(text, inLine));

    this.rows = pattern.map((parsed, index) => {
      const { source, kind } = parsed;
      const text = literals[index] ?? '';
      return {
        index,
        parsed,
        source,
        kind,
        keys: kind === 'literal' ? keysOf(text) : [],
        optional: kind === 'literal' && skippable(text),
      };
    });
    this.lines = output.map((text, index) => ({ index, text, keys: keysOf(text), optional: skippable(text) }));
    this.hasGap = pattern.some(({ kind }) => kind === 'gap');
    // An expression may match the very text that a tolerance removes, so it is tried on the line with and without each
    // tolerance.
    this.views = withAndWithout(inLine, inLine).map((mix) => ({ mix, tests: new Map() }));
    this.onTry = onTry;
    this.tolerance = tolerance;
  }

  /** The most that one call of `matches` adds to `tries`. */
  get triesPerMatch(): number {
    return this.views.length;
  }

  matches(row: Row, line: Line): boolean {
    this.tries++;
    const { tolerance } = this;
    if (row.kind !== 'wildcard') {
      return row.keys.some((key, at) =>
        tolerance === undefined ? key === line.keys[at] : equalWithin(key, line.keys[at] ?? '', tolerance),
      );
    }
    this.onTry(row.parsed);
    this.tries += this.views.length - 1;
    for (const view of this.views) {
      let test = view.tests.get(row.source);
      if (!test) view.tests.set(row.source, (test = compileLine(row.parsed, view.mix)));
      const text = this.textsIn(view)[line.index] ?? '';
      if (test(text) || (tolerance !== undefined && matchesWithin(row.parsed, text, view.mix, tolerance))) return true;
    }
    return false;
  }

  /** Whether the row may match lines that have none of its keys. */
  searches({ kind, source }: Row): boolean {
    return kind === 'wildcard' || (this.tolerance !== undefined && /\d/.test(source));
  }

  /**
   * Lists of candidate line indexes for a row that `searches`. Together they hold every line that it matches, and
   * usually few others.
   */
  shortlistsOf(row: Row): (readonly number[])[] {
    return this.views.map((view) => (view.shortlists ??= this.shortlistsIn(view))[row.index] ?? []);
  }

  private shortlistsIn(view: View): (readonly number[])[] {
    const { mix } = view;
    const fold = (text: string): string => {
      const solid = mix.includes('space') ? collapseBlanks(text).replaceAll(' ', '') : text;
      // Convert both ways, because the `i` flag equates some letters that either conversion alone keeps apart.
      return mix.includes('case') ? solid.toLowerCase().toUpperCase() : solid;
    };
    // A newline stands for each end of the line.
    const needs = (row: Row): string[] =>
      (this.searches(row) ? literalsUnder(row.parsed, mix) : [])
        .map((text, at) => (at === 0 ? '\n' : '') + fold(text) + (at === row.parsed.expressions.length ? '\n' : ''))
        .flatMap((text) => (this.tolerance === undefined ? text : besideNumbers(text)));
    return shortlists(
      this.rows.map(needs),
      this.textsIn(view).map((text) => `\n${fold(text)}\n`),
    );
  }

  private textsIn(view: View): readonly string[] {
    if (view.texts) return view.texts;
    const caseless = view.mix.filter((name) => name !== 'case');
    return (view.texts = this.lines.map(({ text }) => normaliseLine(text, caseless)));
  }
}

function normaliseLine(text: string, mix: readonly Tolerance[]): string {
  // `{{\x0a}}` gives a literal with a newline, which must not match by its first half.
  return mix.length === 0 ? text : normaliseLines(`${text}\n`, mix).lines.join('\n');
}

/** Longer literal text is cut into overlapping pieces, which bounds the passes over the output. */
const LONGEST_PIECE = 32;
const BASE = 0x01000193;
const FILTER_BITS = 22;

interface Piece {
  readonly length: number;
  readonly hash: number;
}

/**
 * For each row, given as the texts that a matching line must hold, the indexes of the lines that may hold them.
 * A row is looked up by the piece of text that the fewest rows share, with a rolling hash (Rabin and Karp).
 * Rows that have the same piece get the same array, and a row without any text gets every line.
 */
function shortlists(rows: readonly (readonly string[])[], lines: readonly string[]): (readonly number[])[] {
  const shares = new Map<number, number>();
  for (const texts of rows) for (const { hash } of piecesOf(texts)) shares.set(hash, (shares.get(hash) ?? 0) + 1);
  const sharing = ({ hash }: Piece): number => shares.get(hash) ?? 0;

  const everyLine = lines.map((_, index) => index);
  const byLength = new Map<number, Map<number, number[]>>();
  const lists = rows.map((texts) => {
    const [rarest] = piecesOf(texts).sort((one, other) => sharing(one) - sharing(other) || other.length - one.length);
    if (!rarest) return everyLine;
    const byHash = byLength.get(rarest.length) ?? new Map<number, number[]>();
    const list = byHash.get(rarest.hash) ?? [];
    byLength.set(rarest.length, byHash.set(rarest.hash, list));
    return list;
  });
  for (const [length, byHash] of byLength) fillLists(byHash, length, lines);
  return lists;
}

function piecesOf(texts: readonly string[]): Piece[] {
  const pieces: Piece[] = [];
  for (const text of texts) {
    const length = Math.min(text.length, LONGEST_PIECE);
    if (length === 0) continue;
    for (let end = length; ; end += LONGEST_PIECE / 2) {
      const start = Math.min(end, text.length) - length;
      let hash = 0;
      for (let at = start; at < start + length; at++) hash = (Math.imul(hash, BASE) + text.charCodeAt(at)) | 0;
      pieces.push({ length, hash });
      if (end >= text.length) break;
    }
  }
  return pieces;
}

function fillLists(byHash: ReadonlyMap<number, number[]>, length: number, lines: readonly string[]): void {
  // Almost no position in the output starts a piece, and an array lookup rules those out much faster than a map.
  const mask = (1 << Math.min(FILTER_BITS, 36 - Math.clz32(byHash.size))) - 1;
  const filter = new Uint8Array(mask + 1);
  for (const hash of byHash.keys()) filter[hash & mask] = 1;
  let weight = 1;
  for (let count = 0; count < length; count++) weight = Math.imul(weight, BASE);

  lines.forEach((line, index) => {
    let hash = 0;
    for (let at = 0; at < line.length; at++) {
      const leaving = at < length ? 0 : Math.imul(line.charCodeAt(at - length), weight);
      hash = (Math.imul(hash, BASE) + line.charCodeAt(at) - leaving) | 0;
      const list = filter[hash & mask] ? byHash.get(hash) : undefined;
      if (list && list.at(-1) !== index) list.push(index);
    }
  });
}
