import { UserError } from '../../text/user-error.ts';
import { withinTimeLimit } from '../time-limit.ts';
import type { Tolerance } from '../tolerance-names.ts';
import { normaliseText } from '../tolerances.ts';
import { escapeLine } from './escape.ts';
import { fitWildcards } from './fit.ts';
import type { Line, Row } from './grid.ts';
import { parseLine, type PatternLine } from './parse.ts';
import type { Fresh, Update } from './update.ts';

/** Up to this many pairs, a row is tried on every new line, and not only on the one that took its place. */
const MOST_PAIRS = 2500;

/** The updated pattern's lines, in which the new ones have those wildcards of the lost rows that still fit. */
export function keepWildcards(
  { entries, lost }: Update,
  ignore: readonly Tolerance[],
  matches: (row: PatternLine, line: Line) => boolean,
  limitMs: number,
): string[] {
  const fresh = entries.filter((entry) => typeof entry !== 'string');
  const successors = new Map(fresh.map((entry) => [entry.replaces, entry]));
  const found: { row: Row; entry: Fresh; source: string; score: number }[] = [];
  const unseen = ignore.filter((name) => name === 'ansi' || name === 'crlf');
  const tryOn = (row: Row, entry: Fresh | undefined): void => {
    if (!entry) return;
    const text = normaliseText(`${entry.line.text}\n`, unseen).slice(0, -1);
    const fit = fitWildcards(row.parsed, text, ignore.includes('case'));
    if (fit && matches(parseLine(fit.source, row.parsed.number, new Map()), entry.line))
      found.push({ row, entry, ...fit });
  };
  const search = (): void => {
    for (const row of lost) tryOn(row, successors.get(row));
    if (lost.length * fresh.length > MOST_PAIRS) return;
    for (const row of lost) for (const entry of fresh) if (entry.replaces !== row) tryOn(row, entry);
  };
  try {
    if (lost.length > 0 && fresh.length > 0) withinTimeLimit(search, () => 'the pattern', limitMs);
  } catch (error) {
    // An expression may be slow on a part of a line that it would never be tried on. That costs wildcards, not the diff.
    if (!(error instanceof UserError)) throw error;
  }

  const [sources, used] = [new Map<Fresh, string>(), new Set<Row>()];
  for (const { row, entry, source } of found.sort((left, right) => right.score - left.score)) {
    if (used.has(row) || sources.has(entry)) continue;
    used.add(row);
    sources.set(entry, source);
  }
  return entries.map((entry) =>
    typeof entry === 'string' ? entry : (sources.get(entry) ?? escapeLine(entry.line.text)),
  );
}
