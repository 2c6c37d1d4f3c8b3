// What the JSON and YAML readers share. Both write a canonical form, in which equal data is equal text.

export class DataError extends Error {
  /** The position of the error in the text. */
  readonly offset: number;

  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

/** The text may well be valid, but it is past one of our limits. */
export class DataLimitError extends DataError {}

export function tooDeep(levels: number, offset: number): DataError {
  return new DataLimitError(`it is nested too deeply (the limit is ${levels} levels)`, offset);
}

/** A decimal number as digits and an exponent, so that 1.0, 1 and 10e-1 are equal and no digit is rounded away. */
export function canonicalNumber(text: string): string | undefined {
  const match = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  if (end === 0) return '0';
  return `${sign === '-' ? '-' : ''}${digits.slice(0, end)}e${BigInt(exponent) + BigInt(digits.length - end - fraction.length)}`;
}

/**
 * As canonicalNumber, but adds `~` if the number is not written as an integer, because --tolerance treats those
 * differently.
 */
export function markedNumber(text: string): string | undefined {
  return canonicalNumber(text)?.concat(/[.e]/i.test(text) ? '~' : '');
}

/** Sorted by key. A repeated key keeps all its values, in their order. */
export function canonicalMap(entries: (readonly [string, string])[]): string {
  entries.sort(([left], [right]) => (left < right ? -1 : Number(left > right)));
  return `{${withCommas(entries.map(([key, value]) => `${key}:${value}`))}}`;
}

export function canonicalList(items: readonly string[]): string {
  return `[${withCommas(items)}]`;
}

/** `join` would copy a long item again at each level of nesting, whereas `+` only links the strings. */
function withCommas(items: readonly string[]): string {
  const isLong = items.some((item) => item.length > 256 * items.length);
  return isLong ? items.reduce((all, item) => `${all},${item}`) : items.join(',');
}

/** The offsets of a value in a document. `before` is white space that must precede a string that replaces it. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly before?: string;
}

/** Calls back for each value, inner ones first. `path` is reused from one call to the next. */
export type SpanWalker = (text: string, each: (path: readonly (string | number)[], span: Span) => void) => void;
