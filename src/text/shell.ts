import { basename } from 'node:path';
import { UserError } from './user-error.ts';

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
