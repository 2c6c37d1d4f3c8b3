import { escapeForExpression } from '../expression.ts';

/** Not in the middle of a longer path. A URL's scheme, a flag such as `-I` and a colour may stand before it. */
const START = '(?:(?<![\\w./~-])|(?<=://|(?<![\\w./-])-[A-Za-z]|\\x1b\\[[\\d;]{0,40}[mK]|\\\\[nt]|^[-+]))';
const END = '(?![\\w+@~-]|\\.\\w|[\\xc3-\\xdf\\xe3-\\xe9])';

/** Puts names in the place of paths, the longest first. It works on bytes that were decoded as Latin-1. */
export function pathMask(names: ReadonlyMap<string, string>): (text: string) => string {
  if (names.size === 0) return (text) => text;
  const byBytes = new Map([...names].map(([path, name]) => [Buffer.from(path).toString('latin1'), name]));
  const paths = [...byBytes.keys()].sort((left, right) => right.length - left.length);
  const anyPath = `(?:${paths.map(escapeForExpression).join('|')})`;
  const expression = new RegExp(`${START}${anyPath}${END}`, 'gm');
  return (text) =>
    paths.some((path) => text.includes(path)) ? text.replace(expression, (path) => byBytes.get(path) ?? path) : text;
}
