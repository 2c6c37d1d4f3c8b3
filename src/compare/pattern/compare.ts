import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { TIME_LIMIT_MS, withinTimeLimit } from '../time-limit.ts';
import { normaliseText, type Tolerance } from '../tolerances.ts';
import { Grid, type Line } from './grid.ts';
import { matchesInAnyOrder, matchesInOrder } from './match.ts';
import { GAP, parsePattern, type Pattern, type PatternLine } from './parse.ts';
import { keepWildcards, updateInAnyOrder, updateInOrder } from './update.ts';

const LINES_PER_LIMIT = 100_000;

interface Output {
  readonly lines: readonly string[];
  readonly unterminated: boolean;
}

/** Undefined if the output matches. Otherwise the pattern file that would match it, with what still matches kept. */
export function comparePattern(
  pattern: Buffer,
  path: string,
  actual: Buffer,
  ignore: readonly Tolerance[],
  limitMs = TIME_LIMIT_MS,
  tolerance?: number,
  firstLine = 1,
): Buffer | undefined {
  const expected = parsePattern(pattern, path, firstLine);
  const text = decodeBytes(actual);
  const output = { lines: bareLines(text), unterminated: text !== '' && !text.endsWith('\n') };
  const anyOrder = ignore.includes('order');

  // Sheer size on a busy machine must not be blamed on an expression.
  const allowedMs = limitMs * (1 + Math.floor((expected.lines.length + output.lines.length) / LINES_PER_LIMIT));
  let running: PatternLine | undefined;
  const culprit = (): string =>
    running ? `${path}:${running.number}: the regular expression` : `${path}: the pattern`;
  const gridOf = (left: Pattern, right: Output): Grid =>
    new Grid(left.lines, right.lines, ignore, (line) => (running = line), tolerance);
  const matches = (left: Pattern, right: Output, grid: Grid): boolean => {
    // Many editors save no final newline, so only a pattern that has one insists.
    const endsAlike =
      left.unterminated || !right.unterminated || ignore.includes('space') || left.lines.at(-1)?.kind === 'gap';
    return (
      endsAlike &&
      withinTimeLimit(
        () => (anyOrder ? matchesInAnyOrder : matchesInOrder)(grid),
        culprit,
        allowedMs,
        () => adviceFor(grid),
      )
    );
  };

  const grid = gridOf(expected, output);
  if (matches(expected, output, grid)) return undefined;
  if (ignore.includes('ansi')) {
    const left = withoutTrailingEscapes(expected, (line) =>
      line.kind === 'literal' ? line.literals.join('') : line.source,
    );
    const right = withoutTrailingEscapes(output, (line) => line);
    const shortened = left.lines !== expected.lines || right.lines !== output.lines;
    if (shortened && matches(left, right, gridOf(left, right))) return undefined;
  }
  const update = withinTimeLimit(() => (anyOrder ? updateInAnyOrder : updateInOrder)(grid), culprit, allowedMs);
  const fits = (row: PatternLine, { text }: Line): boolean =>
    matchesInOrder(gridOf({ lines: [row], unterminated: false }, { lines: [text], unterminated: false }));
  const lines = keepWildcards(update, ignore, fits, Math.ceil(allowedMs / 2));
  const last = lines.at(-1);
  if (output.unterminated && last !== GAP && !ignore.includes('space')) return encodePattern(lines, true);
  // The final newline doesn't count here, so it must not show up in the diff.
  return encodePattern(lines, expected.unterminated && last === expected.lines.at(-1)?.source);
}

/** Blames the number of tries, where that and not one slow expression used up the time. */
function adviceFor({ tries, rows, lines }: Grid): string | undefined {
  if (tries < Math.max(1e6, 20 * (rows.length + lines.length))) return undefined;
  return 'too many lines of the pattern fit the same output; tell them apart by text outside {{ }}';
}

/** Programs often reset the colour after their last newline, which under `ansi` starts no further line. */
function withoutTrailingEscapes<T>(
  side: { lines: readonly T[]; unterminated: boolean },
  textOf: (line: T) => string,
): typeof side {
  const last = side.lines.at(-1);
  if (!side.unterminated || last === undefined || normaliseText(textOf(last), ['ansi']) !== '') return side;
  return { lines: side.lines.slice(0, -1), unterminated: false };
}

export function encodePattern(lines: readonly string[], unterminated: boolean): Buffer {
  let text = lines.map((line) => `${line}\n`).join('');
  // An empty last line needs some text to exist without its newline.
  if (unterminated) text = text.slice(0, -1) + (lines.at(-1) ? '' : '{{}}');
  const bytes = encodeText(text);
  // A kept line is not escaped, and at the top it could pass for a BOM or UTF-16. A real BOM settles the encoding.
  return decodeTyped(bytes) === text ? bytes : encodeText(`\ufeff${text}`);
}
