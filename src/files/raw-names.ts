import { readdirSync } from 'node:fs';
import { decodeBytes, encodeText } from '../text/bytes.ts';

/** The names in a directory. Those that are not UTF-8 survive, provided that paths go back through `raw`. */
export function namesIn(directory: string): string[] {
  return readdirSync(raw(directory), 'buffer').map(decodeBytes);
}

export function raw(path: string): Buffer {
  return encodeText(path);
}
