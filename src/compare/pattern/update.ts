import { Assignment } from './assignment.ts';
import type { Grid, Line, Row } from './grid.ts';
import { GAP } from './parse.ts';
import { BUDGET, likeness, placeRows } from './place.ts';

/** A line of output that no row matches. */
export interface Fresh {
  readonly line: Line;
  /** The row that stood in its place. */
  readonly replaces?: Row;
}

export interface Update {
  /** The source of each row that stays, and the new lines. */
  readonly entries: readonly (string | Fresh)[];
  /** The wildcard rows that match no line any more. */
  readonly lost: readonly Row[];
}

/** The lines of a pattern that matches the output and keeps every row that still matches. */
export function updateInOrder(grid: Grid): Update {
  const places = placeRows(grid);
  const { rowOf, lineOf } = keepRows(
    grid,
    [...places].filter(([row, line]) => grid.matches(row, line)),
  );
  const updated: (string | Fresh)[] = [];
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
    const line = places.get(row);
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
  const fresh = grid.lines.filter((line) => !line.optional && !rowOf.has(line));
  const isKept = (row: Row): boolean => row.kind === 'gap' || row.optional || lineOf.has(row);
  const canSearch = grid.rows.filter((row) => !isKept(row)).length * fresh.length <= BUDGET;
  const updated: (string | Fresh)[] = [];
  fresh.reverse();
  for (const row of grid.rows) {
    if (isKept(row)) updated.push(row.source);
    else {
      const [line] = fresh.splice(canSearch ? mostAlike(row, fresh) : -1, 1);
      if (line) updated.push({ line, replaces: row });
    }
  }
  const entries = grid.hasGap ? updated : updated.concat(fresh.reverse().map((line) => ({ line })));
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

function mostAlike(row: Row, lines: readonly Line[]): number {
  const scores = lines.map((line) => likeness(row, line));
  return scores.lastIndexOf(scores.reduce((best, score) => Math.max(best, score), 0));
}
