import { UserError } from './user-error.ts';

/** Splits a value at white space. Quotes let a word hold some, and nothing is expanded. */
export function splitWords(text: string): string[] {
  const word = /(?:[^\s'"]|'[^']*'|"[^"]*")+/g;
  if (text.replace(word, '').trim() !== '') throw new UserError(`a quote is not closed in ${text}`);
  return (text.match(word) ?? []).map((each) => each.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}
