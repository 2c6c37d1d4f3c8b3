import { basename } from 'node:path';

const POSIX_SHELLS = /^(?:sh|dash|ash|bash|ksh|ksh93|mksh|oksh|posh|yash)$/;

/** The name of the POSIX shell that a command line starts, directly or through `env` or BusyBox, if it starts one. */
export function shellAmong(words: readonly string[]): string | undefined {
  const [first = '', ...rest] = words;
  const name = basename(first);
  if (name === 'busybox') return shellAmong(rest);
  if (name === 'env') return shellAmong(rest.flatMap((word) => word.split(/\s+/)).filter((word) => !/^-|=/.test(word)));
  return POSIX_SHELLS.test(name) ? name : undefined;
}
