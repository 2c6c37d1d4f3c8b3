import { splitLines } from '../text/lines.ts';
import { alignLines, gapsBetween } from './align.ts';

const CONTEXT_LINES = 3;

/** Lines that were removed, added or replaced. Each line keeps its newline, and has one character for each byte. */
export interface LineEdit {
  /** The unchanged lines that are shown before it. */
  readonly context: readonly string[];
  readonly removed: readonly string[];
  readonly added: readonly string[];
  /** How many lines of each side come before it. */
  readonly oldStart: number;
  readonly newStart: number;
}

/** Edits that are close enough to share their context, and the unchanged lines that are shown after the last. */
export interface Hunk {
  readonly edits: readonly LineEdit[];
  readonly trailing: readonly string[];
}

export function hunksBetween(expected: Buffer, actual: Buffer): Hunk[] {
  // In Latin-1 each byte is one character, so no byte is lost.
  const [old, fresh] = [splitLines(expected.toString('latin1')), splitLines(actual.toString('latin1'))];
  const hunks: { edits: LineEdit[]; trailing: string[] }[] = [];
  let previousEnd = -Infinity;
  for (const { oldStart, oldEnd, newStart, newEnd } of gapsBetween(alignLines(old, fresh), old.length, fresh.length)) {
    const nearby = oldStart - previousEnd <= 2 * CONTEXT_LINES ? hunks.at(-1) : undefined;
    const hunk = nearby ?? { edits: [], trailing: [] };
    if (!nearby) hunks.push(hunk);
    hunk.edits.push({
      context: old.slice(nearby ? previousEnd : Math.max(0, oldStart - CONTEXT_LINES), oldStart),
      removed: old.slice(oldStart, oldEnd),
      added: fresh.slice(newStart, newEnd),
      oldStart,
      newStart,
    });
    hunk.trailing = old.slice(oldEnd, oldEnd + CONTEXT_LINES);
    previousEnd = oldEnd;
  }
  return hunks;
}
