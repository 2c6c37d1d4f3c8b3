import type { SplitText } from '../numbers.ts';

/**
 * Splits canonical data at its numbers, which must have been written by markedNumber. Strings, tags and keys stay text.
 */
export function splitDataAtNumbers(text: string): SplitText {
  const between: string[] = [];
  const numbers: string[] = [];
  const token = /"|!<[^>]*>|(-?\d+)(?:e(-?\d+))?(~?)(:?)/g;
  let start = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [all, digits, exponent = '0', decimal, key] = match;
    if (all === '"') token.lastIndex = endOfString(text, token.lastIndex);
    if (digits === undefined || key) continue;
    between.push(text.slice(start, match.index));
    numbers.push(decimal ? `${digits}e${exponent}` : digits + '0'.repeat(Number(exponent)));
    start = token.lastIndex;
  }
  return { between: [...between, text.slice(start)], numbers };
}

function endOfString(text: string, at: number): number {
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}
