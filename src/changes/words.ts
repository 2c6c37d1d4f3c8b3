// Says whether one line is an edited form of another, and if so which edits make it.
import { diffArrays } from 'diff';
import type { Gap } from '../compare/align.ts';
import { multiset } from '../text/lines.ts';

const LETTERS = String.raw`[\p{L}\p{N}\p{M}_\udc80-\udcff]+`;
/** A number's sign and dots are part of it, so that `-5` and `1.5` are other words than `5`. */
const WORD = String.raw`(?:[-+\u2212]?\.?(?=\d))?${LETTERS}(?:(?<=\d)\.(?=\d)${LETTERS})*`;
/** A tick, a cross or a pattern's wildcard says as much as a word does. */
const WORDLIKE = String.raw`[\p{Extended_Pictographic}\u2700-\u27bf]|\{\{[^\n]{1,200}?\}\}+`;
const ESCAPE_SEQUENCE = String.raw`\x1b\[[0-?]*[ -/]*[@-~]`;
const TOKEN = new RegExp(String.raw`(${WORD}|${WORDLIKE})|${ESCAPE_SEQUENCE}|[ \t]+|[^]`, 'gu');

const OPERATOR = /^[-+!~.]+$/;

/** The search for edits takes time that grows with their square. */
const MOST_EDITED_TOKENS = 200;

/** A line cut into words, runs of blanks, escape sequences and single other characters. */
export interface SplitLine {
  readonly tokens: readonly string[];
  readonly isWord: readonly boolean[];
}

export function splitLine(line: string): SplitLine {
  const [tokens, isWord] = [[] as string[], [] as boolean[]];
  for (const [token, word] of line.matchAll(TOKEN)) {
    tokens.push(token);
    isWord.push(word !== undefined);
  }
  return { tokens, isWord };
}

/** The words among some of a line's tokens, in lower case. */
export function wordsOf({ tokens, isWord }: SplitLine, start = 0, end = tokens.length): string[] {
  const words: string[] = [];
  for (let at = start; at < end; at++) if (isWord[at]) words.push(tokens[at]?.toLowerCase() ?? '');
  return words;
}

/** The share of the longer line's words that the other has too, from 0 to 1. */
export function likeness(old: readonly string[], fresh: readonly string[]): number {
  const unused = multiset(old);
  const longer = Math.max(old.length, fresh.length);
  return longer === 0 ? 1 : fresh.filter((word) => unused.take(word)).length / longer;
}

/** A text that is equal for two pairs of lines if they have the same edits. Undefined if there are too many edits. */
export function editsBetween(old: SplitLine, fresh: SplitLine): string | undefined {
  const edits = editedRanges(old.tokens, fresh.tokens)?.map((range) => describeEdit(old, fresh, range));
  return edits && JSON.stringify(edits);
}

/** What an edit removes and adds, and the neighbouring words that give it its meaning. */
function describeEdit(old: SplitLine, fresh: SplitLine, { oldStart, oldEnd, newStart, newEnd }: Gap): string[] {
  const [removed, added] = [old.tokens.slice(oldStart, oldEnd).join(''), fresh.tokens.slice(newStart, newEnd).join('')];
  const [oldWords, newWords] = [wordsOf(old, oldStart, oldEnd).join(), wordsOf(fresh, newStart, newEnd).join()];
  if (oldWords === newWords) {
    // The `!` of `a != b` and of `!ready` is not the one that ends a sentence.
    const isPrefix = OPERATOR.test(removed + added) && /\S/.test(old.tokens[oldEnd] ?? '');
    return [...withoutSharedBlanks(removed, added), ...(isPrefix ? ['prefix'] : [])];
  }
  const before = old.tokens[old.isWord.slice(0, oldStart).lastIndexOf(true)];
  const after = old.tokens[old.isWord.indexOf(true, oldEnd)];
  // A number counts what follows it, as in `3 failed`, and an added word qualifies it, as in `not found`.
  const needsBoth = before === undefined || oldWords === '' || newWords === '' || /\d/.test(oldWords + newWords);
  return [removed, added, before ?? '', (needsBoth && after) || ''];
}

/** Indenting by two more is the same edit at any depth. */
function withoutSharedBlanks(removed: string, added: string): string[] {
  let shared = 0;
  while (/[ \t]/.test(removed.charAt(shared)) && removed[shared] === added[shared]) shared++;
  return [removed.slice(shared), added.slice(shared)];
}

function editedRanges(old: readonly string[], fresh: readonly string[]): Gap[] | undefined {
  const runs = diffArrays([...old], [...fresh], { maxEditLength: MOST_EDITED_TOKENS });
  if (!runs) return undefined;
  const ranges: Gap[] = [];
  let [oldEnd, newEnd, isOpen] = [0, 0, false];
  for (const { added, removed, count } of runs) {
    const isEdit = added || removed;
    // A removal and the addition next to it are one edit.
    const { oldStart = oldEnd, newStart = newEnd } = (isOpen && isEdit && ranges.pop()) || {};
    if (!added) oldEnd += count;
    if (!removed) newEnd += count;
    if (isEdit) ranges.push({ oldStart, oldEnd, newStart, newEnd });
    isOpen = isEdit;
  }
  return ranges;
}
