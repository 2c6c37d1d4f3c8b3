import { basename } from 'node:path';
import { escapeForExpression } from './expression.ts';

const PLACEHOLDER = '$COMMAND';

/**
 * Masks the text in which two programs are bound to differ: their paths, and their names in a leading `NAME:` or
 * `Usage: NAME`. The paths and names of both are masked in both outputs, so that lines that were equal stay equal.
 */
export function programNameHider(paths: readonly string[]): (bytes: Buffer) => Buffer {
  const anyOf = (texts: readonly string[]): string =>
    texts
      .toSorted((left, right) => right.length - left.length)
      .map((text) => escapeForExpression(Buffer.from(text).toString('latin1')))
      .join('|');
  const names = anyOf(paths.map((path) => basename(path)));
  const [start, end] = ['(?<![^\\n])', '(?![\\w/-]|\\.\\w)'];
  const expression = new RegExp(
    `(?<![\\w/.-])(?:${anyOf(paths)})${end}|${start}(?:${names})(?=:)|(?<=${start}[Uu]sage: )(?:${names})${end}`,
    'g',
  );
  return (bytes) =>
    Buffer.from(
      bytes.toString('latin1').replace(expression, () => PLACEHOLDER),
      'latin1',
    );
}
