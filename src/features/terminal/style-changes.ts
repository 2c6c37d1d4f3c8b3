import { diffArrays } from 'diff';
import type { Screens } from '../../compare/difference.ts';
import type { LineEdit } from '../../compare/hunks.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { parseStyle, runsOf, type Colour } from '../../text/styled-text.ts';

const COLOURS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const [MOST_CHANGES, MOST_LINES, LONGEST_LINE, MOST_EDITS, LONGEST_QUOTE] = [10, 1000, 20_000, 60, 60];

/** Says in words which text has stayed the same and has another style. The line numbers are the golden file's. */
export function styleChanges(edits: readonly LineEdit[]): string | undefined {
  const pairs = edits.flatMap(({ removed, added, oldStart }) =>
    removed
      .slice(0, Math.min(added.length, MOST_LINES))
      .map((old, at) => ({ old, fresh: added[at] ?? '', line: oldStart + at + 1 })),
  );
  const decoded = (line: string): string => decodeBytes(Buffer.from(line.replace(/\n$/, ''), 'latin1'));
  const found: string[] = [];
  for (const { old, fresh, line } of pairs.slice(0, MOST_LINES)) {
    if (Math.max(old.length, fresh.length) > LONGEST_LINE) continue;
    for (const change of changesIn(decoded(old), decoded(fresh))) found.push(`line ${line}: ${change}`);
    if (found.length > MOST_CHANGES) return [...found.slice(0, MOST_CHANGES), 'More styles have changed.'].join('\n');
  }
  return found.join('\n') || undefined;
}

function changesIn(before: string, after: string): string[] {
  const [old, fresh] = [cellsOf(before), cellsOf(after)];
  const changes: { text: string; was: string; now: string; end: number }[] = [];
  let [left, right] = [0, 0];
  for (const { added, removed, value } of diffArrays(old.words, fresh.words, { maxEditLength: MOST_EDITS }) ?? []) {
    const text = value.join('');
    // The blank between two words that were replaced is not text that has stayed.
    if (!added && !removed && (text.trim() !== '' || text.length === old.styles.length)) {
      for (let at = 0; at < text.length; at++) {
        const [was = '', now = '', last] = [old.styles[left + at], fresh.styles[right + at], changes.at(-1)];
        if (was === now) continue;
        if (last?.end === left + at && last.was === was && last.now === now)
          [last.text, last.end] = [last.text + text.charAt(at), last.end + 1];
        else changes.push({ text: text.charAt(at), was, now, end: left + at + 1 });
      }
    }
    if (!added) left += text.length;
    if (!removed) right += text.length;
  }
  return changes
    .map(({ text, was, now }) => ({ text, was: inWords(was), now: inWords(now) }))
    .filter(({ was, now }) => was !== now)
    .map(({ text, was, now }) => `"${shortened(text)}" was ${was}, and is now ${now}`);
}

/** A line's words and what is between them, and the style of each code unit. */
function cellsOf(line: string): { words: string[]; styles: string[] } {
  const runs = runsOf(line);
  const plain = runs.map(({ text }) => text).join('');
  return {
    words: plain.match(/[\p{L}\p{N}]+|\s+|./gsu) ?? [],
    styles: runs.flatMap(({ style, text }) => new Array<string>(text.length).fill(style)),
  };
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > LONGEST_QUOTE ? `${characters.slice(0, LONGEST_QUOTE).join('')}...` : text;
}

function inWords(style: string): string {
  const { attributes = [], foreground, background } = parseStyle(style) ?? {};
  const text = [...attributes, ...(foreground === undefined ? [] : [nameOf(foreground)])].join(' ') || 'plain';
  return background === undefined ? text : `${text} on ${nameOf(background)}`;
}

function nameOf(colour: Colour): string {
  if (typeof colour === 'string') return colour;
  return colour < 16 ? `${colour < 8 ? '' : 'bright '}${COLOURS[colour % 8]}` : `colour ${colour}`;
}

const [SHOWN_LINES, LINES_BEFORE, MOST_BYTES] = [100, 40, 32 * 1024];

/** The part of two screens around their first difference, which is at `line`. */
export function screensAround({ expected, actual }: Record<'expected' | 'actual', Buffer>, line: number): Screens {
  const excerpt = (bytes: Buffer, first: number): { text: string; isCut: boolean } => {
    const start = afterLines(bytes, 0, first - 1);
    const end = Math.min(afterLines(bytes, start, SHOWN_LINES), start + MOST_BYTES);
    const lineEnd = end < bytes.length ? bytes.lastIndexOf(10, end - 1) + 1 : end;
    return { text: decodeBytes(bytes.subarray(start, lineEnd > start ? lineEnd : end)), isCut: end < bytes.length };
  };
  let firstLine = Math.max(1, line - LINES_BEFORE);
  // Long lines before the difference must not crowd it out.
  const lead = afterLines(expected, 0, line - 1) - afterLines(expected, 0, firstLine - 1);
  if (lead > MOST_BYTES / 2) firstLine = line;
  const [left, right] = [excerpt(expected, firstLine), excerpt(actual, firstLine)];
  return { expected: left.text, actual: right.text, firstLine, isCut: left.isCut || right.isCut };
}

function afterLines(bytes: Buffer, offset: number, lines: number): number {
  while (lines-- > 0 && offset < bytes.length) offset = bytes.indexOf(10, offset) + 1 || bytes.length;
  return offset;
}
