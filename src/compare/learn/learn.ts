import { decodeBytes } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { byCodePoint } from '../../text/order.ts';
import { decodeTyped } from '../../text/typed-text.ts';
import { equalWithin } from '../numbers.ts';
import { encodePattern } from '../pattern/compare.ts';
import { escapeLine } from '../pattern/escape.ts';
import { learnLine } from './line.ts';
import { tokensOf } from './tokens.ts';

type LearnResult =
  /** `lines` are those that got a wildcard. `measurements` are those that never changed, but look as if they could. */
  | { readonly pattern: Buffer; readonly lines: readonly string[]; readonly measurements: readonly string[] }
  /** What varied, and what would help. */
  | { readonly varied: string; readonly advice: string };

/** A number with a unit of time or size, a percentage, or a decimal with any unit, such as `0.00user`. */
const MEASUREMENT =
  /(?<![\w.])(?:\d+[hm:]){0,3}\d+(?:\.\d+\p{L}|(?:\.\d+)? ?(?:%|(?:[nuµμm]?s|(?:milli)?sec(?:ond)?s?|min(?:ute)?s?|[kKMGT]i?B|bytes)\b))/u;

const BY_HAND = 'Use --replace or --filter for that, or write a pattern.';

/**
 * The narrowest pattern that matches all the outputs. If `arePatterns` is set, they are patterns already, and their
 * wildcards are kept.
 */
export function learnPattern(
  outputs: readonly Buffer[],
  arePatterns: boolean,
  anyOrder: boolean,
  tolerance?: number,
): LearnResult {
  if (outputs.some((output) => output.includes(0)))
    return { varied: 'binary data', advice: 'Make it text with --filter.' };
  const texts = outputs.map(arePatterns ? decodeTyped : decodeBytes);
  const ends = new Set(texts.map((text) => text === '' || text.endsWith('\n')));
  let runs = texts.map((text) => (arePatterns ? bareLines(text) : bareLines(text).map(escapeLine)));
  const counts = [...new Set(runs.map(({ length }) => length))].sort((left, right) => left - right);
  if (counts.length > 1) {
    const advice = 'Drop the lines that come and go with --filter, or put ... in their place in a pattern.';
    return { varied: `the number of lines (${counts.join(', ')})`, advice };
  }
  if (ends.size > 1) return { varied: 'the final newline', advice: 'Use --ignore space.' };
  if (anyOrder) runs = runs.map(inFixedOrder);
  else if (isReordered(runs, (line) => line) || isReordered(runs, withoutNoise))
    return { varied: 'the order of the lines', advice: 'Use --ignore order.' };

  const columns = (runs[0] ?? []).map((_, at) => [
    ...new Set(
      withStableNumbers(
        runs.map((lines) => lines[at] ?? ''),
        tolerance,
      ),
    ),
  ]);
  const lines: string[] = [];
  for (const [at, versions] of columns.entries()) {
    const line = versions.length === 1 ? versions[0] : learnLine(versions);
    if (
      line === undefined ||
      (versions.length > 1 && versions.some((version) => /^\[\d+\]$/.test(version) && isStatus(lines)))
    ) {
      const [one, other] = versions.map((version) => JSON.stringify(version.slice(0, 100)));
      return { varied: `line ${at + 1} (${one}, ${other})`, advice: BY_HAND };
    }
    lines.push(line);
  }
  return {
    pattern: encodePattern(lines, ends.has(false)),
    lines: lines.filter((line, at) => line !== columns[at]?.[0]),
    measurements: lines.filter((line, at) => columns[at]?.length === 1 && isMeasurement(line)),
  };
}

/** A transcript's commands are not output. */
function isMeasurement(line: string): boolean {
  return !line.startsWith('$ ') && MEASUREMENT.test(line);
}

/** Whether a line such as `[1]` after these is a step's status in a transcript. */
function isStatus(earlier: readonly string[]): boolean {
  return earlier[0]?.startsWith('$ ') ?? false;
}

/** Numbers that agree within --tolerance get the first run's value, so that they stay checked. */
function withStableNumbers(versions: readonly string[], tolerance: number | undefined): readonly string[] {
  if (tolerance === undefined) return versions;
  const tokens = versions.map(tokensOf);
  const [first = []] = tokens;
  if (tokens.some(({ length }) => length !== first.length)) return versions;
  const isStable = first.map(({ text }, at) =>
    tokens.every((each) => equalWithin(text, each[at]?.text ?? '', tolerance)),
  );
  return tokens.map((each) =>
    each.map(({ padding, text }, at) => padding + (isStable[at] ? first[at]?.text : text)).join(''),
  );
}

function isReordered(runs: readonly (readonly string[])[], keyOf: (line: string) => string): boolean {
  const keyed = runs.map((lines) => lines.map(keyOf));
  const distinct = (each: readonly (readonly string[])[]): number => new Set(each.map((keys) => keys.join('\n'))).size;
  return distinct(keyed) > 1 && distinct(keyed.map((keys) => keys.toSorted())) === 1;
}

function inFixedOrder(lines: readonly string[]): string[] {
  return lines
    .map((line) => ({ line, key: `${withoutNoise(line)}\n${line}` }))
    .sort((left, right) => byCodePoint(left.key, right.key))
    .map(({ line }) => line);
}

function withoutNoise(line: string): string {
  return line.replace(/ *\b[0-9a-f]{7,64}\b| *\d+/g, '0');
}
