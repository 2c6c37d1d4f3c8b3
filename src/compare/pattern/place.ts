import { alignLines } from '../align.ts';
import type { Grid, Line, Row } from './grid.ts';
import { Assignment } from './match.ts';

/** Roughly how many times each stage of updating a pattern may test a row against a line. */
export const BUDGET = 4e6;

// Dropping a row costs more than changing it, so that a changed row beside a gap is still paired with a line.
const COST = { insert: 1, change: 40, drop: 41 };
const MAX_SIMILARITY = 20;
const MAX_WORDS = 8;
const wordsOf = new WeakMap<Row, readonly string[]>();
/** How many rows and lines a change may span for walkInStep to find its end. */
const REACH = 64;
const [PAIR, SKIP_ROW, SKIP_LINE] = [0, 1, 2];

/**
 * Aligns the rows with the lines, in order. A row is paired with the line in its position even if it no longer matches
 * it.
 */
export function alignRows(grid: Grid): Map<Row, Line> {
  const alignment = new Map<Row, Line>();
  let budget = BUDGET / grid.triesPerMatch;
  const alignRange = (allRows: readonly Row[], allLines: readonly Line[], maySplit: boolean): void => {
    const [rows, lines] = trimEnds(allRows, allLines, alignment, (row, line) => grid.matches(row, line));
    const cells = rows.length * lines.length;
    if (cells === 0) return;
    if (cells <= budget) {
      budget -= cells;
      alignByEditDistance(grid, rows, lines, alignment);
    } else if (maySplit) {
      let [i, j] = [0, 0];
      for (const [nextRow, nextLine] of [...anchors(grid, rows, lines), [rows.length, lines.length] as const]) {
        alignRange(rows.slice(i, nextRow), lines.slice(j, nextLine), false);
        const [row, line] = [rows[nextRow], lines[nextLine]];
        if (row && line) alignment.set(row, line);
        [i, j] = [nextRow + 1, nextLine + 1];
      }
    } else {
      const [middle, rest] = trimEnds(rows, lines, alignment, (row) => row.kind !== 'gap');
      trimEnds(
        middle.filter((row) => row.kind !== 'gap'),
        rest,
        alignment,
        () => true,
      );
    }
  };
  alignRange(
    grid.rows.filter((row) => !row.optional),
    grid.lines,
    true,
  );
  return alignment;
}

/** How much of the row's literal text starts and ends the line: a cheap guess at whether the row became that line. */
export function similarity(row: Row, { text }: Line): number {
  const { literals } = row.parsed;
  const [first, last] = [literals[0] ?? '', literals.at(-1) ?? ''];
  const most = Math.min(MAX_SIMILARITY, text.length);
  let [head, tail] = [0, 0];
  while (head < most && first[head] === text[head]) head++;
  while (head + tail < most && last.at(-1 - tail) === text.at(-1 - tail)) tail++;
  if (row.kind !== 'wildcard') return head + tail;
  // Wildcards may stand at both ends, so the words between them count too.
  const words =
    wordsOf.get(row) ??
    literals
      .join(' ')
      .match(/[\p{L}\p{N}]+/gu)
      ?.slice(0, MAX_WORDS) ??
    [];
  wordsOf.set(row, words);
  let shared = 0;
  for (const word of words) if (text.includes(word)) shared++;
  return Math.round((head + tail + (3 * MAX_SIMILARITY * shared) / (words.length || 1)) / 4);
}

/** Pairs rows and lines from both ends while they fit, and returns the rest. */
function trimEnds(
  rows: readonly Row[],
  lines: readonly Line[],
  alignment: Map<Row, Line>,
  fits: (row: Row, line: Line) => boolean,
): [Row[], Line[]] {
  const pair = (row?: Row, line?: Line): boolean => Boolean(row && line && fits(row, line) && alignment.set(row, line));
  const shorter = Math.min(rows.length, lines.length);
  let [head, tail] = [0, 0];
  while (head < shorter && pair(rows[head], lines[head])) head++;
  while (head + tail < shorter && pair(rows.at(-1 - tail), lines.at(-1 - tail))) tail++;
  return [rows.slice(head, rows.length - tail), lines.slice(head, lines.length - tail)];
}

/** The edit distance, where a gap takes lines for free. */
function alignByEditDistance(
  grid: Grid,
  rows: readonly Row[],
  lines: readonly Line[],
  alignment: Map<Row, Line>,
): void {
  const width = lines.length + 1;
  const moves = new Uint8Array(rows.length * width);
  const insertCost = (line: Line): number => (line.optional ? 0 : COST.insert);
  let above = new Int32Array(width);
  lines.forEach((line, j) => (above[j + 1] = (above[j] ?? 0) + insertCost(line)));
  rows.forEach((row, i) => {
    const isGap = row.kind === 'gap';
    const drop = isGap ? 0 : COST.drop;
    const costs = new Int32Array(width);
    costs[0] = (above[0] ?? 0) + drop;
    lines.forEach((line, j) => {
      const skipRow = (above[j + 1] ?? 0) + drop;
      const skipLine = (costs[j] ?? 0) + (isGap ? 0 : insertCost(line));
      let pair = Infinity;
      if (!isGap && grid.matches(row, line)) pair = above[j] ?? 0;
      else if (!isGap && !line.optional)
        pair = (above[j] ?? 0) + COST.change - (grid.hasGap ? similarity(row, line) : 0);
      const best = (costs[j + 1] = Math.min(pair, skipRow, skipLine));
      moves[i * width + j + 1] = best === skipLine ? SKIP_LINE : best === pair ? PAIR : SKIP_ROW;
    });
    above = costs;
  });
  for (let [i, j] = [rows.length - 1, lines.length - 1]; i >= 0 && j >= 0;) {
    const [move, row, line] = [moves[i * width + j + 1], rows[i], lines[j]];
    if (move === PAIR && row && line) alignment.set(row, line);
    if (move !== SKIP_LINE) i--;
    if (move !== SKIP_ROW) j--;
  }
}

/** Matching pairs, in order, at which to cut an input that is too large for the edit distance. */
function anchors(grid: Grid, rows: readonly Row[], lines: readonly Line[]): ReturnType<typeof alignLines> {
  const steps = walkInStep(grid, rows, lines);
  const assignment = new Assignment(grid, lines, BUDGET);
  for (const [row, line] of steps) assignment.link(row, line);
  assignment.fill(rows);
  // No row holds a newline, so a line that no row took pairs with nothing.
  const takers = lines.map((line) => assignment.rowOf.get(line)?.source ?? '\n');
  return alignLines(
    rows.map((row) => row.source),
    takers,
  );
}

/** Follows both sides, and after a change resumes at the nearest match, so that few rows have to search every line. */
function walkInStep(grid: Grid, rows: readonly Row[], lines: readonly Line[]): [Row, Line][] {
  const steps: [Row, Line][] = [];
  const lastTry = grid.tries + BUDGET;
  let [i, j] = [0, 0];
  const step = (): boolean => {
    for (let distance = 0; distance <= REACH; distance++) {
      for (let down = 0; down <= distance; down++) {
        const [row, line] = [rows[i + down], lines[j + distance - down]];
        if (!row || !line || !grid.matches(row, line)) continue;
        steps.push([row, line]);
        [i, j] = [i + down + 1, j + distance - down + 1];
        return true;
      }
    }
    return false;
  };
  while (i < rows.length && j < lines.length && grid.tries < lastTry)
    if (!step()) [i, j] = [i + REACH / 2, j + REACH / 2];
  return steps;
}
