import { Assignment } from './assignment.ts';
import type { Grid, Line, Row } from './grid.ts';

/** Follows every way through the pattern at once, so that no line is read twice. */
export function matchesInOrder(grid: Grid): boolean {
  const { lines } = grid;
  const rows = grid.rows.filter((row) => !row.optional);
  const lastGap = rows.findLastIndex(({ kind }) => kind === 'gap');
  let required = lines.filter((line) => !line.optional).length;
  // The rows that could take the next line, in rising order. Only the first can be a gap.
  let states: number[] = [];
  const enter = (state: number): void => {
    if (state <= (states.at(-1) ?? -1)) return;
    if (rows[state]?.kind === 'gap') {
      // A gap can take whatever the rows before it could.
      while (rows[state + 1]?.kind === 'gap') state++;
      states = [state];
      state++;
    }
    if (state <= lastGap || rows.length - state >= required) states.push(state);
  };

  enter(0);
  for (const line of lines) {
    const previous = states;
    states = [];
    if (!line.optional) required--;
    for (const state of previous) {
      const row = rows[state];
      if (line.optional || row?.kind === 'gap') enter(state);
      if (row && row.kind !== 'gap' && grid.matches(row, line)) enter(state + 1);
    }
    if (states.length === 0) return false;
  }
  return states.includes(rows.length);
}

/** Each row needs a line of its own, and only a gap allows lines to be left over. */
export function matchesInAnyOrder(grid: Grid): boolean {
  const rows = grid.rows.filter((row) => row.kind !== 'gap' && !row.optional);
  const required = grid.lines.filter((line) => !line.optional);
  if (rows.length > grid.lines.length || (!grid.hasGap && required.length > rows.length)) return false;
  if (!pairsUp(grid, rows, grid.lines, rows.length)) return false;
  // If one pairing covers the rows and another the required lines, a third covers both (Mendelsohn and Dulmage).
  return grid.hasGap || required.length === grid.lines.length || pairsUp(grid, rows, required, required.length);
}

function pairsUp(grid: Grid, rows: readonly Row[], lines: readonly Line[], needed: number): boolean {
  return new Assignment(grid, lines).fill(rows, rows.length - needed);
}
