import { diffWordsWithSpace } from 'diff';

export interface Piece {
  readonly text: string;
  readonly changed: boolean;
}

const LONGEST_LINE = 2000;
const MOST_EDITS = 60;

/** Each of two lines in pieces, with the words marked that the other lacks. Lines that are nothing alike get no marks. */
export function changedWords(before: string, after: string): { removed: Piece[]; added: Piece[] } {
  const short = Math.max(before.length, after.length) <= LONGEST_LINE;
  const changes = (short && diffWordsWithSpace(before, after, { maxEditLength: MOST_EDITS })) || [];
  if (!changes.some(({ added, removed, value }) => !added && !removed && value.trim() !== '')) {
    return { removed: [{ text: before, changed: false }], added: [{ text: after, changed: false }] };
  }
  return {
    removed: changes.filter(({ added }) => !added).map(({ value, removed }) => ({ text: value, changed: removed })),
    added: changes.filter(({ removed }) => !removed).map(({ value, added }) => ({ text: value, changed: added })),
  };
}
