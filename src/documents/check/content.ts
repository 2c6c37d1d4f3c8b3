import { readFileSync } from 'node:fs';
import { readLimited } from '../../files/content.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { MIB } from '../../text/units.ts';
import { lineRegexes } from '../line-regex.ts';
import { pythonRegex } from '../python-regex.ts';

const SIZE_LIMIT = 256 * MIB;
const SHOWN_CHARACTERS = 8000;

/** `lines` compares line by line, and then `case`, `space`, `blank-lines` and `order` say what doesn't count. */
type How = ReadonlySet<string>;

interface Verb {
  readonly holds: (actual: string, expected: string, how: How) => boolean;
  /** What to say when it does not hold, and when it does but should not. */
  readonly words: readonly [string, string];
}

const VERBS: Record<string, Verb> = {
  is: { holds: is, words: ['is not', 'is'] },
  contains: { holds: contains, words: ['does not contain', 'contains'] },
  matches: { holds: matches, words: ['does not match', 'matches'] },
};

/** `[not] is|contains|matches [HOW...]`, with what is expected on standard input. A named content is shown elsewhere. */
export function compareContent(path: string, name: string | undefined, words: readonly string[]): void {
  const isNegated = words[0] === 'not';
  const [verbName = '', ...how] = words.slice(Number(isNegated));
  const verb = VERBS[verbName];
  if (!verb) throw new Error(`unknown check "${verbName}"`);
  const [actual, expected] = [decodeBytes(readLimited(path, SIZE_LIMIT)), decodeBytes(readFileSync(0))];
  const isVacuous = isNegated && verbName === 'contains' && linesOf(expected, new Set(how)).length === 0;
  if (isVacuous) throw new Error('the text to look for is empty, so this step checks nothing');
  if (verb.holds(actual, expected, new Set(how)) !== isNegated) return;
  const shown = (text: string): string =>
    how.includes('lines')
      ? `\n${text.slice(0, SHOWN_CHARACTERS).replace(/\n$/, '')}`
      : ` ${JSON.stringify(text.slice(0, SHOWN_CHARACTERS))}`;
  const complaint = `${name ?? 'the file'} ${verb.words[Number(isNegated)]}:${shown(expected)}`;
  throw new Error(name === undefined ? `${complaint}\nit holds:${shown(actual)}` : complaint);
}

function is(actual: string, expected: string, how: How): boolean {
  if (!how.has('lines')) return actual === expected;
  const [left = [], right = []] = [actual, expected].map((text) =>
    how.has('order') ? linesOf(text, how).sort() : linesOf(text, how),
  );
  return left.length === right.length && left.every((line, index) => line === right[index]);
}

/** By lines, each expected line must be part of a line of its own, and without `order` those must follow one another. */
function contains(actual: string, expected: string, how: How): boolean {
  if (!how.has('lines')) return actual.includes(expected);
  const [lines, wanted] = [linesOf(actual, how), linesOf(expected, how)];
  if (wanted.length === 0) return lines.length === 0;
  if (how.has('order')) return eachHasItsLine(wanted, lines);
  return lines.some((_, start) => wanted.every((part, offset) => isPartOf(part, lines[start + offset])));
}

function matches(actual: string, pattern: string, how: How): boolean {
  if (!how.has('lines')) return pythonRegex(pattern, how.has('multiline') ? 'm' : '').test(actual);
  const regexes = lineRegexes(pattern);
  return bareLines(actual).some((line) => regexes.some((regex) => regex.test(line.replace(/\r$/, ''))));
}

function linesOf(text: string, how: How): string[] {
  const lines = bareLines(how.has('case') ? text.toLowerCase() : text);
  const kept = how.has('blank-lines') ? lines.filter((line) => line.trim() !== '') : lines;
  return how.has('space') ? kept.map((line) => line.replace(/\s+/g, '')) : kept;
}

/** An empty line stands for itself, though it is part of any. */
function isPartOf(part: string, line: string | undefined): boolean {
  return part === '' ? line === '' : (line?.includes(part) ?? false);
}

/** A part whose lines are all taken asks their holders to move. */
function eachHasItsLine(parts: readonly string[], lines: readonly string[]): boolean {
  const holders = new Map<number, string>();
  const place = (part: string, asked: Set<number>): boolean => {
    let index = lines.findIndex((line, at) => !holders.has(at) && isPartOf(part, line));
    if (index < 0) {
      index = lines.findIndex(
        (line, at) => !asked.has(at) && isPartOf(part, line) && place(holders.get(at) ?? '', asked.add(at)),
      );
    }
    if (index >= 0) holders.set(index, part);
    return index >= 0;
  };
  return parts.every((part) => place(part, new Set()));
}
