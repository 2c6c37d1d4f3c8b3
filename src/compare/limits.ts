import { MIB } from '../text/units.ts';

/** The most output that is held in memory to diff it or to treat it as text. Exact comparison has no such limit. */
export const TEXT_LIMIT = 64 * MIB;
export const LINE_LIMIT = 2_000_000;

export function hasTooManyLines(bytes: Buffer): boolean {
  if (bytes.length <= LINE_LIMIT) return false;
  let lines = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0x0a && ++lines > LINE_LIMIT) return true;
  return false;
}
