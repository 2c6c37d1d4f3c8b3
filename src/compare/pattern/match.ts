// Decides whether a whole pattern matches an output, in order or in any order.
import type { Grid, Line, Row } from './grid.ts';

/** Simulates the pattern as an NFA, following all paths at once, so that no line is read twice. */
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

/** Gives as many rows as possible a matching line of their own, in any order: a maximum bipartite matching. */
export class Assignment {
  readonly rowOf = new Map<Line, Row>();
  readonly lineOf = new Map<Row, Line>();
  private readonly grid: Grid;
  private readonly lines: ReadonlySet<Line>;
  private readonly free: Set<Line>;
  private readonly byKey: Map<string, Line[]>[] = [];
  /**
   * For each row's text, how far its search for a free line has got. It can resume there, because a taken line never
   * becomes free.
   */
  private readonly cursors = new Map<string, Iterator<Line, void>>();
  /** For each shortlist, how many lines at its start are not free. */
  private readonly spent = new Map<readonly number[], number>();
  private readonly lastTry: number;

  /** After `budget` tries, no more wildcard rows are given a line. */
  constructor(grid: Grid, lines: readonly Line[], budget = Infinity) {
    [this.grid, this.lines, this.free, this.lastTry] = [grid, new Set(lines), new Set(lines), grid.tries + budget];
    for (const line of lines) {
      line.keys.forEach((key, position) => {
        const index = (this.byKey[position] ??= new Map<string, Line[]>());
        if (!index.get(key)?.push(line)) index.set(key, [line]);
      });
    }
  }

  link(row: Row, line: Line): void {
    this.rowOf.set(line, row);
    this.lineOf.set(row, line);
    this.free.delete(line);
  }

  /** Assigns lines to the rows. Returns false as soon as more than `spare` rows are certain to get none. */
  fill(rows: readonly Row[], spare = Infinity): boolean {
    const unmatchable = new Set<string>();
    // Literal rows have the least choice, so they choose first.
    for (const kind of ['literal', 'wildcard']) {
      for (const row of rows) {
        if (row.kind !== kind || this.lineOf.has(row)) continue;
        if (!this.takeFree(row) && !this.reroute(row, unmatchable, false) && --spare < 0) return false;
      }
    }
    return true;
  }

  /** Where a literal and a wildcard row want the same line, gives it to the wildcard, which is the user's own work. */
  favourWildcards(rows: readonly Row[]): void {
    const unmatchable = new Set<string>();
    for (const row of rows) if (row.kind === 'wildcard' && !this.lineOf.has(row)) this.reroute(row, unmatchable, true);
  }

  private takeFree(row: Row): boolean {
    const cursor = this.cursors.get(row.source) ?? this.candidates(row, this.free);
    this.cursors.set(row.source, cursor);
    for (let next = cursor.next(); !next.done; next = cursor.next()) {
      if (!this.free.has(next.value)) continue;
      this.link(row, next.value);
      return true;
    }
    return false;
  }

  /**
   * Searches for an augmenting path: a chain of rows that can each move to another line, which frees a line for this
   * row.
   */
  private reroute(start: Row, unmatchable: Set<string>, evictLiterals: boolean): boolean {
    if (unmatchable.has(start.source)) return false;
    const wantedBy = new Map<Line, Row>();
    // Rows with the same text have the same choices, so one stands for all.
    const queue = new Map([[start.source, start]]);
    for (const row of queue.values()) {
      if (this.grid.tries > this.lastTry) return false;
      for (const line of this.candidates(row, this.lines)) {
        if (wantedBy.has(line)) continue;
        wantedBy.set(line, row);
        const holder = this.rowOf.get(line);
        if (!holder || (evictLiterals && holder.kind === 'literal')) {
          if (holder) this.lineOf.delete(holder);
          this.shift(line, wantedBy);
          return true;
        }
        if (!queue.has(holder.source) && !unmatchable.has(holder.source)) queue.set(holder.source, holder);
      }
    }
    for (const source of queue.keys()) unmatchable.add(source);
    return false;
  }

  private shift(end: Line, wantedBy: ReadonlyMap<Line, Row>): void {
    for (let line: Line | undefined = end; line;) {
      const row = wantedBy.get(line);
      if (!row) return;
      const vacated = this.lineOf.get(row);
      this.link(row, line);
      line = vacated;
    }
  }

  /**
   * The lines that the row matches. Lines that equal a literal row are looked up by key, and any others need a search.
   */
  private *candidates(row: Row, pool: ReadonlySet<Line>): Generator<Line, void> {
    for (const [position, key] of row.keys.entries()) yield* this.byKey[position]?.get(key) ?? [];
    if (!this.grid.searches(row)) return;
    for (const list of this.grid.shortlistsOf(row)) {
      for (let at = pool === this.free ? this.firstFree(list) : 0; at < list.length; at++) {
        if (this.grid.tries > this.lastTry) return;
        const line = this.grid.lines[list[at] ?? -1];
        if (line && pool.has(line) && this.grid.matches(row, line)) yield line;
      }
    }
  }

  private firstFree(list: readonly number[]): number {
    let at = this.spent.get(list) ?? 0;
    for (; at < list.length; at++) {
      const line = this.grid.lines[list[at] ?? -1];
      if (line && this.free.has(line)) break;
    }
    if (at > 0) this.spent.set(list, at);
    return at;
  }
}
