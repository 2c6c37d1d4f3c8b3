// Updates a pattern that no longer matches, and keeps as much of it as possible.
import { UserError } from '../../text/user-error.ts';
import { withinTimeLimit } from '../time-limit.ts';
import { normaliseText, type Tolerance } from '../tolerances.ts';
import { escapeLine } from './escape.ts';
import { fitWildcards } from './fit.ts';
import type { Grid, Line, Row } from './grid.ts';
import { Assignment } from './match.ts';
import { GAP, parseLine, type PatternLine } from './parse.ts';
import { alignRows, BUDGET, similarity } from './place.ts';

/** A line of output that no row matches. */
interface NewLine {
  readonly line: Line;
  /** The row that stood in its place. */
  readonly replaces?: Row;
}

interface Update {
  /** The source of each row that stays, and the new lines. */
  readonly entries: readonly (string | NewLine)[];
  /** The wildcard rows that match no line any more. */
  readonly lost: readonly Row[];
}

/** The lines of a pattern that matches the output and keeps every row that still matches. */
export function updateInOrder(grid: Grid): Update {
  const alignment = alignRows(grid);
  const { rowOf, lineOf } = keepRows(
    grid,
    [...alignment].filter(([row, line]) => grid.matches(row, line)),
  );
  const updated: (string | NewLine)[] = [];
  const show = (line: Line, replaces?: Row): void => {
    const row = rowOf.get(line);
    if (row || !line.optional) updated.push(row?.source ?? { line, replaces });
  };
  let [next, inGap] = [0, false];
  const advanceTo = (end: number): void => {
    for (const line of grid.lines.slice(next, end)) {
      if (!inGap || rowOf.has(line)) show(line);
      // A row that moved into a gap cuts it in two.
      else if (!line.optional && updated.at(-1) !== GAP) updated.push(GAP);
    }
    [next, inGap] = [end + 1, false];
  };

  for (const row of grid.rows) {
    if (row.kind === 'gap' || row.optional) updated.push(row.source);
    inGap ||= row.kind === 'gap';
    const line = alignment.get(row);
    if (!line) continue;
    advanceTo(line.index);
    show(line, row);
  }
  advanceTo(grid.lines.length);
  return { entries: updated, lost: lostRows(grid, lineOf) };
}

/** As updateInOrder, but the rows stay where they are, so that the diff shows no line that merely moved. */
export function updateInAnyOrder(grid: Grid): Update {
  const { rowOf, lineOf } = keepRows(grid, []);
  const newLines = grid.lines.filter((line) => !line.optional && !rowOf.has(line));
  const isKept = (row: Row): boolean => row.kind === 'gap' || row.optional || lineOf.has(row);
  const canSearch = grid.rows.filter((row) => !isKept(row)).length * newLines.length <= BUDGET;
  const updated: (string | NewLine)[] = [];
  newLines.reverse();
  for (const row of grid.rows) {
    if (isKept(row)) updated.push(row.source);
    else {
      const [line] = newLines.splice(canSearch ? mostSimilar(row, newLines) : -1, 1);
      if (line) updated.push({ line, replaces: row });
    }
  }
  const entries = grid.hasGap ? updated : updated.concat(newLines.reverse().map((line) => ({ line })));
  return { entries, lost: lostRows(grid, lineOf) };
}

function lostRows(grid: Grid, lineOf: ReadonlyMap<Row, Line>): Row[] {
  return grid.rows.filter((row) => row.kind === 'wildcard' && !lineOf.has(row));
}

function keepRows(grid: Grid, settled: readonly (readonly [Row, Line])[]): Assignment {
  const rows = grid.rows.filter((row) => !row.optional);
  const assignment = new Assignment(grid, grid.lines, BUDGET);
  for (const [row, line] of settled) assignment.link(row, line);
  assignment.fill(rows);
  assignment.favourWildcards(rows);
  return assignment;
}

function mostSimilar(row: Row, lines: readonly Line[]): number {
  const scores = lines.map((line) => similarity(row, line));
  return scores.lastIndexOf(scores.reduce((best, score) => Math.max(best, score), 0));
}

/** Up to this many pairs, a row is tried on every new line, and not only on the one that took its place. */
const MAX_PAIRS = 2500;

/** The updated pattern's lines, in which the new ones have those wildcards of the lost rows that still fit. */
export function keepWildcards(
  { entries, lost }: Update,
  ignore: readonly Tolerance[],
  matches: (row: PatternLine, line: Line) => boolean,
  limitMs: number,
): string[] {
  const newLines = entries.filter((entry) => typeof entry !== 'string');
  const successors = new Map(newLines.map((entry) => [entry.replaces, entry]));
  const found: { row: Row; entry: NewLine; source: string; score: number }[] = [];
  const unseen = ignore.filter((name) => name === 'ansi' || name === 'crlf');
  const tryOn = (row: Row, entry: NewLine | undefined): void => {
    if (!entry) return;
    const text = normaliseText(`${entry.line.text}\n`, unseen).slice(0, -1);
    const fit = fitWildcards(row.parsed, text, ignore.includes('case'));
    if (fit && matches(parseLine(fit.source, row.parsed.number, new Map()), entry.line))
      found.push({ row, entry, ...fit });
  };
  const search = (): void => {
    for (const row of lost) tryOn(row, successors.get(row));
    if (lost.length * newLines.length > MAX_PAIRS) return;
    for (const row of lost) for (const entry of newLines) if (entry.replaces !== row) tryOn(row, entry);
  };
  try {
    if (lost.length > 0 && newLines.length > 0) withinTimeLimit(search, () => 'the pattern', limitMs);
  } catch (error) {
    // An expression may be slow on a part of a line that ordinary matching never tries. Then we lose some wildcards,
    // but still show the diff.
    if (!(error instanceof UserError)) throw error;
  }

  const [sources, used] = [new Map<NewLine, string>(), new Set<Row>()];
  for (const { row, entry, source } of found.sort((left, right) => right.score - left.score)) {
    if (used.has(row) || sources.has(entry)) continue;
    used.add(row);
    sources.set(entry, source);
  }
  return entries.map((entry) =>
    typeof entry === 'string' ? entry : (sources.get(entry) ?? escapeLine(entry.line.text)),
  );
}
