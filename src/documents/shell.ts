import { shellQuote } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';

// Helpers for generating shell scripts and file names from a document's text, which is always treated as data.

export function command(...words: readonly string[]): string {
  return words.map(shellQuote).join(' ');
}

/**
 * Adds a here-document to a line of sh, so that it reads `lines` on stdin. `lines` must be empty or end in a newline.
 */
export function withInput(code: string, lines: string): string {
  if (lines === '') return `${code} </dev/null`;
  let end = 'END';
  while (`\n${lines}`.includes(`\n${end}\n`)) end += '_';
  return `${code} <<'${end}'\n${lines}${end}`;
}

/** Spells a path so that no program mistakes it for a flag or an operator. */
export function operand(path: string): string {
  return /^[-!(]/.test(path) ? `./${path}` : path;
}

/** A few words of a text, for a file name. */
export function slug(text: string): string {
  const words = text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
  return [...words].slice(0, 50).join('').replace(/^-|-$/g, '');
}

/**
 * Returns `name` if it is free, or else the first free one of `next(2)`, `next(3)`..., and marks the result as taken.
 */
export function claimUniqueName(
  taken: Map<string, number>,
  name: string,
  next: (number: number) => string = (n) => `${name}-${n}`,
): string {
  let [candidate, number] = [name, taken.get(name) ?? 1];
  while (taken.has(candidate)) candidate = next(++number);
  taken.set(candidate, 1).set(name, number);
  return candidate;
}

/** Splits a command into words, and handles quotes and backslashes as a shell does. Nothing is expanded. */
export function splitWords(line: string, apostrophes: 'quote' | 'quote at the start of a word' = 'quote'): string[] {
  const words: string[] = [];
  let isInWord = false;
  for (let at = 0; at < line.length;) {
    const quotes: boolean = apostrophes === 'quote' || (!isInWord && line.includes("'", at + 1));
    const piece: RegExp = quotes ? PIECE : PIECE_WITH_APOSTROPHES;
    piece.lastIndex = at;
    const [whole, blanks, escaped, double, single] = piece.exec(line) ?? [];
    if (whole === undefined) throw new UserError(`a quote is not closed in the command ${line}`);
    const text = escaped ?? double?.replace(/\\(["\\])/g, '$1') ?? single ?? whole;
    if (blanks === undefined) words.push((isInWord ? words.pop() : '') + text);
    isInWord = blanks === undefined;
    at += whole.length;
  }
  if (words.length === 0) throw new UserError('the command is empty');
  return words;
}

const PIECE = /(\s+)|\\(.)|"((?:\\.|[^"\\])*)"|'([^']*)'|[^\s"'\\]+|\\/y;
const PIECE_WITH_APOSTROPHES = /(\s+)|\\(.)|"((?:\\.|[^"\\])*)"|[^\s"\\]+|\\/y;
