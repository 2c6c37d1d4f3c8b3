import { readFileSync } from 'node:fs';

/** Linux's limit is for all of a user's programs, so half is left to their editor and to the tests. */
export function mostWatches(): number {
  try {
    return Math.floor(Number(readFileSync('/proc/sys/fs/inotify/max_user_watches', 'utf8')) / 2) || Infinity;
  } catch {
    return Infinity;
  }
}

/** The system's own words for these, such as "no space left on device", point the wrong way. */
export function limitAdvice(code: string | undefined): string | undefined {
  if (code === 'ENOSPC')
    return 'too few watches are left; start in a smaller directory, or raise fs.inotify.max_user_watches with sysctl';
  if (code === 'EMFILE' || code === 'ENFILE')
    return 'too many files are open; raise ulimit -n, or on Linux fs.inotify.max_user_instances with sysctl';
  return undefined;
}
