import micromatch from 'micromatch';
import { UserError } from '../text/user-error.ts';

const OPTIONS = { dot: true, nonegate: true, noextglob: true, posix: true, fastpaths: false };
const LONGEST_RANGE = 10_000;

const NAMED_CLASSES = new Map([
  ['[:alnum:]', 'a-zA-Z0-9'],
  ['[:alpha:]', 'a-zA-Z'],
  ['[:ascii:]', '\\x00-\\x7f'],
  ['[:blank:]', ' \\t'],
  ['[:cntrl:]', '\\x00-\\x1f\\x7f'],
  ['[:digit:]', '0-9'],
  ['[:graph:]', '\\x21-\\x7e'],
  ['[:lower:]', 'a-z'],
  ['[:print:]', '\\x20-\\x7e'],
  ['[:punct:]', '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e'],
  ['[:space:]', '\\t-\\r '],
  ['[:upper:]', 'A-Z'],
  ['[:word:]', 'a-zA-Z0-9_'],
  ['[:xdigit:]', 'a-fA-F0-9'],
]);

const ESCAPE = /\\./;
const BRACKETS = /\[[!^]?\]?(?:\[:\w+:\]|\\.|[^\]])*\]/;
const RANGE = /\{-?\w+(?:\.\.-?\w+)+\}/;
/** These mean nothing in a glob, but micromatch would read them as in a regular expression, or as quotes. */
const PLAIN = /[()|+^$"]/;
const EXTRA_STARS = /\*{3,}/;
/** Escapes are matched so that what they escape is left alone. */
const SYNTAX = new RegExp([ESCAPE, BRACKETS, RANGE, EXTRA_STARS, PLAIN].map(({ source }) => source).join('|'), 'gs');

/** An invalid glob gives an expression that matches no name. */
export function globRegex(glob: string): RegExp {
  return micromatch.makeRe(glob.replace(SYNTAX, simplify), OPTIONS);
}

/**
 * If a glob has a range, a named class or three stars in a row, micromatch 4.0 drops literal text that comes before a
 * dot: `a.b{1..3}` would match `.b1`. So each of those is first rewritten in simpler glob syntax.
 */
function simplify(syntax: string): string {
  // micromatch miscounts a run of backslashes, and never returns if a long one ends the glob.
  if (syntax === '\\\\') return `[${syntax}]`;
  if (syntax.length === 1) return `\\${syntax}`;
  if (syntax.startsWith('[')) return syntax.replace(/(?!^)\[:\w+:\]/g, (name) => NAMED_CLASSES.get(name) ?? name);
  if (syntax.startsWith('*')) return '*';
  if (!syntax.startsWith('{')) return syntax;
  const expanded = valuesOf(syntax);
  if (expanded[0] === syntax) return syntax.replace(/[{}]/g, '\\$&');
  const values = expanded.map((value) => value.replace(/[^\w-]/g, '\\$&'));
  // A range stays in braces, which need two alternatives, because micromatch lets `**` cross slashes before a brace.
  return `{${[values[0], ...values].join(',')}}`;
}

/** As in bash: `{1..10}`, `{01..10}`, `{0..20..5}` or `{a..e}`. Anything else stands for itself. */
function valuesOf(range: string): string[] {
  const [first = NaN, last = NaN] = range.slice(1, -1).split('..').map(Number);
  if (Math.abs(last - first) > LONGEST_RANGE)
    throw new UserError(`the range ${range} has over ${LONGEST_RANGE} numbers; use a wildcard such as [0-9]*`);
  return micromatch.braces(range, { expand: true, rangeLimit: Infinity });
}
