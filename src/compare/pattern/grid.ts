import { equalWithin } from '../numbers.ts';
import type { Tolerance } from '../tolerance-names.ts';
import { collapseBlanks, isBlank, mixesOf, normalise, normaliseText, withAndWithout } from '../tolerances.ts';
import { besideNumbers, matchesWithin } from './close-numbers.ts';
import { compileLine, literalsUnder, type LineTest } from './compile.ts';
import type { PatternLine } from './parse.ts';
import { shortlists } from './shortlist.ts';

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

/** The pattern's rows against the output's lines: says which match which under the tolerances. */
export class Grid {
  readonly rows: readonly Row[];
  readonly lines: readonly Line[];
  readonly hasGap: boolean;
  /** How many times a row was tried on a line, for those who keep to a budget. */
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
    // An expression may ask for the very thing that a tolerance removes, so it sees the line with and without each.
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

  /** Lists of line indexes, which between them hold every line that a row which searches matches, and mostly few others. */
  shortlistsOf(row: Row): (readonly number[])[] {
    return this.views.map((view) => (view.shortlists ??= this.shortlistsIn(view))[row.index] ?? []);
  }

  private shortlistsIn(view: View): (readonly number[])[] {
    const { mix } = view;
    const fold = (text: string): string => {
      const solid = mix.includes('space') ? collapseBlanks(text).replaceAll(' ', '') : text;
      // Both ways, since an expression's `i` flag equates letters that either alone keeps apart.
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
  return mix.length === 0 ? text : normalise(`${text}\n`, mix).lines.join('\n');
}
