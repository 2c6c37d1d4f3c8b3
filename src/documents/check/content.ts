import { readFileSync } from 'node:fs';
import { readLimited } from '../../files/content.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { MIB } from '../../text/units.ts';
import { lineRegexes, pythonRegex } from '../python-regex.ts';

const SIZE_LIMIT = 256 * MIB;
const SHOWN_CHARACTERS = 8000;

/**
 * With `lines`, texts are compared line by line. `case`, `space`, `blank-lines` and `order` then name what to ignore.
 */
type Flags = ReadonlySet<string>;

interface Verb {
  readonly holds: (actual: string, expected: string, flags: Flags) => boolean;
  /** The words for a failure: first of the plain check, and then of the negated check. */
  readonly words: readonly [string, string];
}

const VERBS: Record<string, Verb> = {
  is: { holds: is, words: ['is not', 'is'] },
  contains: { holds: contains, words: ['does not contain', 'contains'] },
  matches: { holds: matches, words: ['does not match', 'matches'] },
};

/**
 * Checks a file. `words` are `[not] is|contains|matches [FLAG...]`, and the expected text comes on stdin. If `name` is
 * given, the error leaves out the file's content, because the report shows it elsewhere.
 */
export function compareContent(path: string, name: string | undefined, words: readonly string[]): void {
  const isNegated = words[0] === 'not';
  const [verbName = '', ...flags] = words.slice(Number(isNegated));
  const verb = VERBS[verbName];
  if (!verb) throw new Error(`unknown check "${verbName}"`);
  const [actual, expected] = [decodeBytes(readLimited(path, SIZE_LIMIT)), decodeBytes(readFileSync(0))];
  const isVacuous = isNegated && verbName === 'contains' && linesOf(expected, new Set(flags)).length === 0;
  if (isVacuous) throw new Error('the text to look for is empty, so this step checks nothing');
  if (verb.holds(actual, expected, new Set(flags)) !== isNegated) return;
  const shown = (text: string): string =>
    flags.includes('lines')
      ? `\n${text.slice(0, SHOWN_CHARACTERS).replace(/\n$/, '')}`
      : ` ${JSON.stringify(text.slice(0, SHOWN_CHARACTERS))}`;
  const message = `${name ?? 'the file'} ${verb.words[Number(isNegated)]}:${shown(expected)}`;
  throw new Error(name === undefined ? `${message}\nit holds:${shown(actual)}` : message);
}

function is(actual: string, expected: string, flags: Flags): boolean {
  if (!flags.has('lines')) return actual === expected;
  const [left = [], right = []] = [actual, expected].map((text) =>
    flags.has('order') ? linesOf(text, flags).sort() : linesOf(text, flags),
  );
  return left.length === right.length && left.every((line, index) => line === right[index]);
}

/**
 * With `lines`, each expected line must be part of a different actual line. Those must be consecutive, unless `order`
 * is ignored.
 */
function contains(actual: string, expected: string, flags: Flags): boolean {
  if (!flags.has('lines')) return actual.includes(expected);
  const [lines, wanted] = [linesOf(actual, flags), linesOf(expected, flags)];
  if (wanted.length === 0) return lines.length === 0;
  if (flags.has('order')) return matchesDistinctLines(wanted, lines);
  return lines.some((_, start) => wanted.every((part, offset) => isPartOf(part, lines[start + offset])));
}

function matches(actual: string, pattern: string, flags: Flags): boolean {
  if (!flags.has('lines')) return pythonRegex(pattern, flags.has('multiline') ? 'm' : '').test(actual);
  const regexes = lineRegexes(pattern);
  return bareLines(actual).some((line) => regexes.some((regex) => regex.test(line.replace(/\r$/, ''))));
}

function linesOf(text: string, flags: Flags): string[] {
  const lines = bareLines(flags.has('case') ? text.toLowerCase() : text);
  const kept = flags.has('blank-lines') ? lines.filter((line) => line.trim() !== '') : lines;
  return flags.has('space') ? kept.map((line) => line.replace(/\s+/g, '')) : kept;
}

/** An empty expected line only matches an empty line, although it is a substring of every line. */
function isPartOf(part: string, line: string | undefined): boolean {
  return part === '' ? line === '' : (line?.includes(part) ?? false);
}

/** Bipartite matching: if all the lines that contain a part are taken, it tries to move their parts to other lines. */
function matchesDistinctLines(parts: readonly string[], lines: readonly string[]): boolean {
  const partByLine = new Map<number, string>();
  const assign = (part: string, visited: Set<number>): boolean => {
    let index = lines.findIndex((line, at) => !partByLine.has(at) && isPartOf(part, line));
    if (index < 0) {
      index = lines.findIndex(
        (line, at) => !visited.has(at) && isPartOf(part, line) && assign(partByLine.get(at) ?? '', visited.add(at)),
      );
    }
    if (index >= 0) partByLine.set(index, part);
    return index >= 0;
  };
  return parts.every((part) => assign(part, new Set()));
}
