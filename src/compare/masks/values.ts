// Masks values in text: UUIDs, addresses, times, dates, durations, users, hosts and paths.
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { UserError } from '../../text/user-error.ts';
import { escapeForExpression } from '../expression.ts';
import { replaceAcrossColours, replacePlain, type Replacer } from './colours.ts';
import { DATES, hasClock, TIMES } from './dates.ts';
import type { MaskKind } from './names.ts';

export type ValueKind = Exclude<MaskKind, 'paths' | keyof LocalNames>;

/** What `--mask user` and `--mask host` replace. */
export interface LocalNames {
  readonly user: readonly string[];
  readonly host: readonly string[];
}

// Every repetition is bounded or can start at only one position, so that matching takes linear time. Where an
// expression looks beyond the adjacent character, `<` and `>` count as letters, so that the result is the same if the
// text there has already been masked.
const r = String.raw;

/** A colour escape, or the `\n` in a quoted string, ends in a letter but is not part of a word. */
const AFTER_ESCAPE = r`(?<=\x1b\[[\d;]{0,40}[mK]|\\[nt])`;
const START = r`(?:(?<![A-Za-z\d])|${AFTER_ESCAPE})`;
const END = r`(?![A-Za-z\d])`;
const HEX = r`[\da-fA-F]`;

const NUMBER = r`\d{1,20}(?:\.\d{1,20})?(?:e[-+]\d\d)?`;
/** The micro sign and mu are given as the bytes of UTF-8. */
const SHORT_UNIT = r`(?:[num]|\xc2\xb5|\xce\xbc)?s(?:ecs?)?|(?:nano|micro|milli)?seconds?`;
const LONG_UNIT = 'min(?:ute)?s?|h(?:ou)?rs?';
/** Alone, `5m` may be metres and `5d` hex, so these count only before a smaller unit. */
const LARGER_PARTS = r`(?:\d{1,6}(?:[dhm]| ?(?:${LONG_UNIT}|days?)) ?){0,3}`;
/** Not in a version, a name, a variable or an escape sequence, and not a decade. */
const DURATION_START = r`(?=\d)(?:(?<![\w$]|[\w>][.-]|[\xc3-\xc9][\x80-\xbf]|\x1b\[[\d;]{0,40})|${AFTER_ESCAPE})(?!(?:19|20)\d0s)`;
const DURATION_END = r`(?![\w\xc3-\xc9]|[-'][\w<])`;
const UNIT = `(?: ?(?:${SHORT_UNIT}|${LONG_UNIT})|h)`;
const SIMPLE_DURATION = r`${LARGER_PARTS}${NUMBER}${UNIT}|(?:\d{1,6}d)?\d{1,6}h ?\d\d?m`;

/** A plain space is no separator: in `test 1 234 ms` the 1 must stay checked. No-break and thin spaces are. */
const THOUSANDS = [',', '_', "'", r`\xc2\xa0`, r`\xe2\x80[\x89\x99\xaf]`].map((mark) => r`(?:${mark}\d{3}){1,6}`);
/** After a field and a comma, as in `row,7,250ms`, the next comma ends a field too. */
const GROUPED = r`(?<![\w>"],)[1-9]\d{0,2}(?:(?:${THOUSANDS.join('|')})(?:\.\d{1,20})?|(?:\.\d{3}){1,6}(?:\.\d{3}|,\d{1,20}))`;

/** From the largest to the smallest, each as a symbol and as a word. */
const UNITS = [
  ['d', 'days?'],
  ['h', 'h(?:ou)?rs?'],
  ['m', 'min(?:ute)?s?'],
  ['s', 'sec(?:ond)?s?'],
  ['ms', 'msecs?|milliseconds?'],
  [r`(?:u|\xc2\xb5|\xce\xbc)s`, 'usecs?|microseconds?'],
  ['ns', 'nsecs?|nanoseconds?'],
] as const;
const anyOf = (units: readonly (readonly string[])[]): string => ` ?(?:${units.flat().join('|')})(?![A-Za-z])`;
/** A part counts only before a smaller one, so `12ms 340ms` is two durations. Commas and "and" may follow only a word. */
const LEADING_PARTS = UNITS.slice(0, -1).map(
  ([symbol, word], at) =>
    r`(?:${symbol} ?|(?:${word})(?:,? and |, | )?)(?=\d{1,3}(?:\.\d{1,20})?${anyOf(UNITS.slice(at + 1))})`,
);
const IN_PARTS = r`(?:\d{1,6} ?(?:${LEADING_PARTS.join('|')})){1,6}${NUMBER}${anyOf(UNITS)}`;
const DURATION = r`${DURATION_START}(?<!\x1b\[[\d;:]{0,40})(?:${IN_PARTS}|${GROUPED}${UNIT}|${SIMPLE_DURATION})${DURATION_END}`;

/** The expressions have no groups of their own. */
export const VALUE_EXPRESSIONS: Readonly<Record<ValueKind, string>> = {
  uuid: `${START}${HEX}{8}(?:-${HEX}{4}){3}-${HEX}{12}${END}`,
  address: `${START}0x${HEX}{8,256}${END}`,
  time: r`${START}(?:${TIMES.join('|')})${END}(?!:[\d<])`,
  date: r`(?=[\dADFJMNOSTW])${START}(?:${DATES.join('|')})${END}`,
  duration: DURATION,
};

/** Names may hold hyphens and dots, so `www-data` is not the user `data`, and `www.example.org` not the host `example`. */
const WORD_START = r`(?:(?<!\w|\w[-.]|[\xc3-\xdf][\x80-\xbf]|\x1b\[[\d;:]{0,40})|${AFTER_ESCAPE})`;
const WORD_END = r`(?![\w\xc3-\xdf]|-\w)`;

/** Matches any of the names as a whole word. Those in `hosts` too are left to that mask after an `@`. */
function namesExpression(names: readonly string[], hosts: readonly string[] = []): string {
  const spell = (name: string): string => {
    const word = (hosts.includes(name) ? '(?<!@)' : '') + escapeForExpression(Buffer.from(name).toString('latin1'));
    // One letter or a number is more often something else, so it must stand where only a name does.
    return /^(?:.|\d+)$/.test(name) ? r`(?<=@|/home/|/Users/)${word}|${word}(?=@)|(?<![^\n])${word}(?![^\r\n])` : word;
  };
  const longestFirst = names.filter((name) => name !== '').sort((left, right) => right.length - left.length);
  return `${WORD_START}(?:${longestFirst.map(spell).join('|') || '(?!)'})${WORD_END}`;
}

/** How values are found. */
export interface MaskRules {
  readonly expressions: Readonly<Record<ValueKind, string>>;
  readonly replace: Replacer;
}

const CURRENT_RULES: MaskRules = { expressions: VALUE_EXPRESSIONS, replace: replaceAcrossColours };

/** Those of 1.1.0, whose golden files must still pass. To them `1s 200ms` is two durations, and a colour code ends a value. */
export const OLDER_RULES: MaskRules = {
  expressions: { ...VALUE_EXPRESSIONS, duration: `${DURATION_START}(?:${SIMPLE_DURATION})${DURATION_END}` },
  replace: replacePlain,
};

const MAX_NUMBERED = 5_000_000;

const NO_NAMES: LocalNames = { user: [], host: [] };

/** The expression of each kind that is wanted. Where two match at the same position, the earlier one counts. */
export function expressionsFor(
  wanted: readonly string[],
  { expressions } = CURRENT_RULES,
  { user, host } = NO_NAMES,
): [kind: string, source: string][] {
  const all = {
    ...expressions,
    user: namesExpression(user, wanted.includes('host') ? host : []),
    host: namesExpression(host),
  };
  // `date` finds all that `time` does.
  return Object.entries(all).filter(([kind]) => wanted.includes(kind) && !(kind === 'time' && wanted.includes('date')));
}

/**
 * Replaces values with placeholders, in bytes that were decoded as Latin-1. The returned function remembers how it has
 * numbered UUIDs and addresses, so use the same one for all the texts of a test.
 */
export function valueMask(
  wanted: readonly string[],
  rules = CURRENT_RULES,
  local = NO_NAMES,
): (text: string) => string {
  const kinds = expressionsFor(wanted, rules, local);
  if (kinds.length === 0) return (text) => text;
  const expression = new RegExp(kinds.map(([, source]) => `(${source})`).join('|'), 'g');
  const names = kinds.map(([kind]): ((value: string) => string) => {
    if (kind === 'date' && wanted.includes('time')) return (value) => (hasClock(value) ? '<time>' : '<date>');
    if (kind !== 'uuid' && kind !== 'address') return () => `<${kind}>`;
    const number = numbering(kind);
    return (value) => number(value.toLowerCase());
  });
  return (text) =>
    rules.replace(text, expression, ([value = '', ...groups]) => names[groups.indexOf(value)]?.(value) ?? value);
}

/** Gives `<kind-1>` for the first value, `<kind-2>` for the next that is different, and so on. */
export function numbering(kind: string): (value: string) => string {
  const numbers = new Map<string, number>();
  return (key) => {
    if (!numbers.has(key)) {
      if (numbers.size === MAX_NUMBERED)
        throw new UserError(`--mask ${kind} can number ${MAX_NUMBERED} different values; use --replace for more`);
      // A copy, because a slice would keep the whole text around it in memory.
      numbers.set(decodeBytes(encodeText(key)), numbers.size + 1);
    }
    return `<${kind}-${numbers.get(key)}>`;
  };
}

/**
 * A path must not start in the middle of a longer one. It may follow a URL's scheme, a flag such as `-I`, or a colour
 * escape.
 */
const PATH_START = '(?:(?<![\\w./~-])|(?<=://|(?<![\\w./-])-[A-Za-z]|\\x1b\\[[\\d;]{0,40}[mK]|\\\\[nt]|^[-+]))';
const PATH_END = '(?![\\w+@~-]|\\.\\w|[\\xc3-\\xdf\\xe3-\\xe9])';

/** Replaces paths with their names, the longest path first. It works on bytes that were decoded as Latin-1. */
export function pathMask(names: ReadonlyMap<string, string>, { replace } = CURRENT_RULES): (text: string) => string {
  if (names.size === 0) return (text) => text;
  const byBytes = new Map([...names].map(([path, name]) => [Buffer.from(path).toString('latin1'), name]));
  const paths = [...byBytes.keys()].sort((left, right) => right.length - left.length);
  const anyPath = `(?:${paths.map(escapeForExpression).join('|')})`;
  const expression = new RegExp(`${PATH_START}${anyPath}${PATH_END}`, 'gm');
  const mayHoldPath = (text: string): boolean => text.includes('\x1b') || paths.some((path) => text.includes(path));
  return (text) => (mayHoldPath(text) ? replace(text, expression, ([path = '']) => byBytes.get(path) ?? path) : text);
}
