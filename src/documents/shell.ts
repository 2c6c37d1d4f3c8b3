import { shellQuote } from '../text/shell-quote.ts';

// Ways to put a document's text into a script as data.

export function command(...words: readonly string[]): string {
  return words.map(shellQuote).join(' ');
}

/** A line of sh with these whole lines as its input. */
export function withInput(code: string, lines: string): string {
  if (lines === '') return `${code} </dev/null`;
  let end = 'END';
  while (`\n${lines}`.includes(`\n${end}\n`)) end += '_';
  return `${code} <<'${end}'\n${lines}${end}`;
}

/** A path that no program takes for a flag or an operator. */
export function operand(path: string): string {
  return /^[-!(]/.test(path) ? `./${path}` : path;
}

/** A few words of a text, for a file name. */
export function slug(text: string): string {
  const words = text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
  return [...words].slice(0, 50).join('').replace(/^-|-$/g, '');
}

/** `name`, or else the first of `next(2)`, `next(3)`... that is not taken. It is then. */
export function claim(
  taken: Map<string, number>,
  name: string,
  next: (number: number) => string = (n) => `${name}-${n}`,
): string {
  let [candidate, number] = [name, taken.get(name) ?? 1];
  while (taken.has(candidate)) candidate = next(++number);
  taken.set(candidate, 1).set(name, number);
  return candidate;
}
