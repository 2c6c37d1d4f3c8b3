import { multiset } from '../../text/lines.ts';
import { parsePattern, type PatternLine } from './parse.ts';

const MAX_NAMED = 5;

/** A warning that names the wildcards of the old pattern file that the new one lacks, if there are any. */
export function lostWildcards(old: Buffer, updated: Buffer, path: string): string | undefined {
  const [before, after] = [parsePattern(old, path).lines, parsePattern(updated, path).lines];
  const lines = multiset(after.map(({ source }) => source));
  const changed = before.filter(({ source }) => !lines.take(source));
  const sourcesIn = ({ expressions }: PatternLine): string[] => expressions.map(({ source }) => source);
  const remaining = multiset(after.filter(({ source }) => lines.take(source)).flatMap(sourcesIn));
  const lost = changed.flatMap((line) =>
    sourcesIn(line).flatMap((source) => (remaining.take(source) ? [] : `{{${source}}} of line ${line.number}`)),
  );
  if (lost.length === 0) return undefined;
  const more = lost.length > MAX_NAMED ? ` and ${lost.length - MAX_NAMED} more` : '';
  return `${path} loses ${lost.slice(0, MAX_NAMED).join(', ')}${more}; if that text still varies, write the wildcard again, or accept with --repeat 3`;
}
