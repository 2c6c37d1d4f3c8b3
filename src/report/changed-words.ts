import { diffWordsWithSpace } from 'diff';
import type { DiffLine } from '../compare/diff-lines.ts';

export interface Piece {
  readonly text: string;
  readonly changed: boolean;
}

const MAX_LINE_LENGTH = 2000;
const MAX_EDITS = 60;

/**
 * Splits two lines into pieces, and marks the words that the other line lacks. If the lines have nothing in common,
 * nothing is marked.
 */
export function changedWords(before: string, after: string): { removed: Piece[]; added: Piece[] } {
  const short = Math.max(before.length, after.length) <= MAX_LINE_LENGTH;
  const changes = (short && diffWordsWithSpace(before, after, { maxEditLength: MAX_EDITS })) || [];
  if (!changes.some(({ added, removed, value }) => !added && !removed && value.trim() !== '')) {
    return { removed: [{ text: before, changed: false }], added: [{ text: after, changed: false }] };
  }
  return {
    removed: changes.filter(({ added }) => !added).map(({ value, removed }) => ({ text: value, changed: removed })),
    added: changes.filter(({ removed }) => !removed).map(({ value, added }) => ({ text: value, changed: added })),
  };
}

/** The pieces of a removed or added line, without its sign. `partners` is from `counterparts`. */
export function markedPieces(
  lines: readonly DiffLine[],
  index: number,
  partners: ReadonlyMap<number, number>,
): Piece[] {
  const [own, other] = [index, partners.get(index) ?? -1].map((at) => lines[at]?.text.slice(1) ?? '') as [
    string,
    string,
  ];
  return lines[index]?.kind === 'removed' ? changedWords(own, other).removed : changedWords(other, own).added;
}
