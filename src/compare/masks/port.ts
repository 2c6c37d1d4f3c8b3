const r = String.raw;

/** After an escape sequence, a `\n` in a quoted string or a URL's `%3A`, a digit is not part of the same word. */
const AFTER_ESCAPE = r`(?<=\x1b\[[\d;:?]{0,40}[A-Za-z]|\\[nrt]|%[23][\dA-Fa-f])`;
/** BSD's netstat and tcpdump put a dot between address and port. */
const AFTER_ADDRESS = r`(?<=\d\.\d{1,3}\.\d{1,3}\.\d{1,3}\.)`;
/** Not in a longer number, a fraction, a hash or an escape sequence. A name or a flag may come before it: `-p8080`. */
const START = r`(?:(?<!\d[A-Za-z]{0,40}|\d\.|\x1b\[[\d;:?]{0,40})|${AFTER_ESCAPE}|${AFTER_ADDRESS})`;
const END = r`(?![A-Za-z\d]|\.\d)`;

/** Replaces a port with `$PORT` wherever it stands as a whole number. */
export function portMask(port: number, name = '$PORT'): (text: string) => string {
  const expression = new RegExp(`(?=${port})${START}${port}${END}`, 'g');
  return (text) => text.replace(expression, () => name);
}

/** The same for JSON, which must still parse. A number becomes a string, but not the one that `"8080"` becomes. */
export function jsonPortMask(port: number): (text: string) => string {
  const expression = new RegExp(r`\\.|"|(?=${port})${START}${port}${END}`, 'g');
  return (text) => {
    let isInString = false;
    return text.replace(expression, (found, offset: number) => {
      if (found === '"') isInString = !isInString;
      if (found !== String(port)) return found;
      if (isInString) return '$PORT';
      return text[offset - 1] === '-' ? found : '"<number $PORT>"';
    });
  };
}
