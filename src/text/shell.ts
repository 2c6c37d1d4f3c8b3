import { basename } from 'node:path';
import { encodeText } from './bytes.ts';
import { UserError } from './user-error.ts';
import { visibleLine } from './visible.ts';

/** One word that a POSIX shell reads back as exactly this text. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** Splits a value at white space, except inside quotes. Nothing is expanded. */
export function splitWords(text: string): string[] {
  const word = /(?:[^\s'"]|'[^']*'|"[^"]*")+/g;
  if (text.replace(word, '').trim() !== '') throw new UserError(`a quote is not closed in ${text}`);
  return (text.match(word) ?? []).map((each) => each.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}

const POSIX_SHELLS = /^(?:sh|dash|ash|bash|ksh|ksh93|mksh|oksh|posh|yash)$/;

/** The name of the POSIX shell that a command line starts, directly or through `env` or BusyBox, if it starts one. */
export function posixShellIn(words: readonly string[]): string | undefined {
  const [first = '', ...rest] = words;
  const name = basename(first);
  if (name === 'busybox') return posixShellIn(rest);
  if (name === 'env')
    return posixShellIn(rest.flatMap((word) => word.split(/\s+/)).filter((word) => !/^-|=/.test(word)));
  return POSIX_SHELLS.test(name) ? name : undefined;
}

/** A path that no command takes for a flag. */
export function asPath(path: string): string {
  return path.startsWith('-') ? `./${path}` : path;
}

/** Quotes text as one shell word that a report can show unchanged: on one line, and with no control characters. */
export function quoteForDisplay(text: string): string {
  if (visibleLine(text) === text) return shellQuote(text);
  const octalEscaped = (lead: string, special: string): string =>
    text.replace(/./gsu, (character) =>
      visibleLine(character) === character && !special.includes(character)
        ? character
        : [...encodeText(character)].map((byte) => lead + byte.toString(8).padStart(3, '0')).join(''),
    );
  // `$(printf ...)` works in every shell, but drops final newlines. Only text that ends in one needs `$'...'`.
  return text.endsWith('\n') ? `$'${octalEscaped('\\', "\\'")}'` : `"$(printf %b '${octalEscaped('\\0', "\\'")}')"`;
}
