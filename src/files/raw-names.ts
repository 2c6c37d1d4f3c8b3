import { readdirSync, type Dirent } from 'node:fs';
import { decodeBytes, encodeText, hasRawBytes } from '../text/bytes.ts';

/** What is in a directory. Names that are not UTF-8 survive, provided that paths go back through `raw`. */
export function entriesIn(directory: string): [string, Dirent<Buffer>][] {
  const entries = readdirSync(encodeText(directory), { withFileTypes: true, encoding: 'buffer' });
  return entries.map((entry) => [decodeBytes(entry.name), entry]);
}

export function raw(path: string): string | Buffer {
  return hasRawBytes(path) ? encodeText(path) : path;
}
