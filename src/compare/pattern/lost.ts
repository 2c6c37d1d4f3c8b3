import { counter } from '../../text/counter.ts';
import { parsePattern, type PatternLine } from './parse.ts';

const MOST_NAMED = 5;

/** Says which wildcards of a pattern file its successor lacks, if any. */
export function lostWildcards(old: Buffer, fresh: Buffer, path: string): string | undefined {
  const [before, after] = [parsePattern(old, path).lines, parsePattern(fresh, path).lines];
  const lines = counter(after.map(({ source }) => source));
  const changed = before.filter(({ source }) => !lines.take(source));
  const sourcesIn = ({ expressions }: PatternLine): string[] => expressions.map(({ source }) => source);
  const remaining = counter(after.filter(({ source }) => lines.take(source)).flatMap(sourcesIn));
  const lost = changed.flatMap((line) =>
    sourcesIn(line).flatMap((source) => (remaining.take(source) ? [] : `{{${source}}} of line ${line.number}`)),
  );
  if (lost.length === 0) return undefined;
  const more = lost.length > MOST_NAMED ? ` and ${lost.length - MOST_NAMED} more` : '';
  return `${path} loses ${lost.slice(0, MOST_NAMED).join(', ')}${more}; if that text still varies, write the wildcard again, or accept with --repeat 3`;
}
