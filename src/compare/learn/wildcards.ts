import type { Token } from './tokens.ts';

const NUMBER = /^-?\d+(?:\.\d+)?(?:e[-+]?\d+)?$/i;
const NUMBERS = /(-?\d+(?:\.\d+)?)/;
const DURATION = /^(?:\d+[hm])*\d+(?:\.\d+)?(?:[nuµm]?s|m|h)$/;
/** The usual lengths of hashes, and of git's abbreviations. */
const HASH_LENGTHS = [7, 8, 12, 16, 32, 40, 64];

/** A piece of a pattern. The kind `word` matches ordinary text, and so checks less than the others. */
export interface Wildcard {
  readonly source: string;
  readonly kind: 'number' | 'id' | 'word';
}

/** The narrowest wildcard that matches all these tokens, or undefined if they aren't of one kind. */
export function wildcardFor(tokens: readonly Token[]): Wildcard | undefined {
  const whole = tokens[0]?.whole;
  if (tokens.some((token) => token.isBraced || token.whole !== whole)) return undefined;
  if (whole !== undefined) return braced(whole, 'id');
  const values = tokens.map(({ text }) => text);
  return byDottedParts(values) ?? wildcardForWords(values);
}

function wildcardForWords(values: readonly string[]): Wildcard | undefined {
  const all = (expression: RegExp): boolean => values.every((value) => expression.test(value));
  if (all(/^0x[0-9a-f]+$/)) return { source: '0x{{[0-9a-f]+}}', kind: 'id' };
  if (all(/^\d+$/) && looksLikeHash(values)) return braced('[0-9a-f]+', 'id');
  if (all(NUMBER) && !(all(/^[\de]{7,}$/i) && !all(/^\d+$/))) return braced(numberFor(values), 'number');
  for (const digits of ['[0-9a-f]', '[0-9A-F]']) {
    const isHex = all(new RegExp(`^${digits}{4,}$`)) && values.some((value) => /\d/.test(value) || value.length > 6);
    if (isHex) return braced(digits + lengthOf(values), 'id');
  }
  return numbersWithin(values) ?? (all(/^[\p{L}\p{N}_.-]+$/u) && all(/[\p{L}\p{N}]/u) ? wordFor(values) : undefined);
}

/** For a run of characters, such as Base64, whose punctuation varies too. */
export function wildcardForRun(values: readonly string[]): Wildcard | undefined {
  if (!values.every((value) => /^[\w+/=.-]{6,}$/.test(value))) return undefined;
  const has = (expression: RegExp): boolean => values.some((value) => expression.test(value));
  return braced(
    `[\\w${has(/[+/=]/) ? '+/=' : ''}${has(/\./) ? '.' : ''}${has(/-/) ? '\\x2d' : ''}]${lengthOf(values)}`,
    'id',
  );
}

/** In an address or a version, the dots are not decimal points. Only the parts that varied get a wildcard. */
function byDottedParts(values: readonly string[]): Wildcard | undefined {
  const parts = values.map((value) => value.split('.'));
  const [first = []] = parts;
  const fewest = values.every((value) => /^v\d/i.test(value)) ? 2 : 3;
  if (first.length < fewest || parts.some(({ length }) => length !== first.length)) return undefined;
  const pieces: Wildcard[] = [];
  for (const [at, text] of first.entries()) {
    const column = parts.map((each) => each[at] ?? '');
    const piece: Wildcard | undefined =
      new Set(column).size === 1 ? { source: text, kind: 'number' } : wildcardForWords(column);
    if (!piece) return undefined;
    pieces.push(piece);
  }
  const kind = pieces.find((piece) => piece.kind !== 'number')?.kind ?? 'number';
  return { source: pieces.map(({ source }) => source).join('.'), kind };
}

/** For words that differ only in their numbers, such as `12ms` and `worker-7`. A duration varies as a whole. */
function numbersWithin(values: readonly string[]): Wildcard | undefined {
  const parts = values.map((value) => value.split(NUMBERS));
  const [first = []] = parts;
  const column = (at: number): string[] => parts.map((each) => each[at] ?? '');
  const varies = (at: number): boolean => new Set(column(at)).size > 1;
  const isDuration = values.every((value) => DURATION.test(value));
  if (
    first.length < 3 ||
    parts.some(({ length }) => length !== first.length) ||
    first.some((_, at) => at % 2 === 0 && varies(at))
  )
    return isDuration ? braced('(?:\\d+(?:\\.\\d+)?(?:[nuµm]?s|m|h))+', 'number') : undefined;
  const isWild = (at: number): boolean => at % 2 === 1 && (isDuration || varies(at));
  return {
    source: first.map((text, at) => (isWild(at) ? `{{${numberFor(column(at))}}}` : text)).join(''),
    kind: 'number',
  };
}

function numberFor(values: readonly string[]): string {
  const some = (expression: RegExp): boolean => values.some((value) => expression.test(value));
  const places = new Set(values.map((value) => /\.(\d+)/.exec(value)?.[1]?.length ?? 0));
  // If the number of decimal places varies, so will the notation: 0.5 in one run, and 2 or 5e-05 in another.
  const isFree = places.size > 1 || some(/e/i) || some(/\.(?:\d{7}|000\d*[1-9])/);
  const rest = isFree ? '(?:\\.\\d+)?(?:[eE][-+]?\\d+)?' : places.has(0) ? '' : '\\.\\d+';
  return `${some(/^-/) ? '-?' : ''}\\d+${rest}`;
}

/**
 * Whether all-digit values are hashes. Counters and timestamps would share their first digit, and PIDs have at most
 * seven digits.
 */
function looksLikeHash(values: readonly string[]): boolean {
  const length = values[0]?.length ?? 0;
  const isSpread = new Set(values.map((value) => value[0])).size > 1;
  return isSpread && HASH_LENGTHS.includes(length) && values.every((value) => value.length === length);
}

function wordFor(values: readonly string[]): Wildcard {
  const all = (expression: RegExp): boolean => values.every((value) => expression.test(value));
  const isRandom = lengthOf(values) !== '+' && all(/^\w{5,}$/) && !all(/^(?:[A-Z]?[a-z]+|[A-Z]+)$/);
  if (isRandom) {
    // A name such as tmpk3x_9a2b has a fixed prefix. A prefix of under three characters may be shared by chance, so it
    // doesn't count.
    const start = /^([a-z_]{3,}).{5,}(?:\n\1.*)+$/.exec(values.join('\n'))?.[1] ?? '';
    return { source: `${start}{{\\w${lengthOf(values.map((value) => value.slice(start.length)))}}}`, kind: 'id' };
  }
  if (all(/^[a-z]+$/)) return braced('[a-z]+', 'word');
  if (all(/^[A-Za-z]+$/)) return braced('[A-Za-z]+', 'word');
  return braced(all(/^\w+$/) ? '\\w+' : '[\\p{L}\\p{N}_.\\x2d]+', 'word');
}

function lengthOf(values: readonly string[]): string {
  const lengths = new Set(values.map(({ length }) => length));
  return lengths.size === 1 ? `{${values[0]?.length}}` : '+';
}

function braced(expression: string, kind: Wildcard['kind']): Wildcard {
  return { source: `{{${expression}}}`, kind };
}
