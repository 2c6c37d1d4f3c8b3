import { UserError } from '../text/user-error.ts';
import { anchored, pythonRegex } from './python-regex.ts';

/**
 * The readings of a regular expression for a whole line. To bbt, `$`, `^`, `{2}` and `\d` are plain characters, but
 * people write them for their usual meaning too. A line matches under either reading, so that `does not match` can't
 * pass by a misreading.
 */
export function lineRegexes(pattern: string): RegExp[] {
  const plain = pattern.replace(
    /\\([a-zA-Z\d])|\\.|\[\^?\]?[^\]]*\]|([$^{}])/gs,
    (token, letter?: string, mark?: string) => (mark === undefined ? (letter ?? token) : `\\${mark}`),
  );
  const readings: RegExp[] = [];
  let fault: UserError | undefined;
  for (const reading of new Set([pattern, plain])) {
    try {
      readings.push(anchored(pythonRegex(reading)));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      fault ??= error;
    }
  }
  if (fault && readings.length === 0) throw fault;
  return readings;
}
