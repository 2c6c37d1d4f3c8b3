import { diffArrays } from 'diff';
import { classifyDiff, counterparts, lineNumbers } from '../../compare/diff-lines.ts';
import { bareLines } from '../../text/lines.ts';
import { lookOf, runsOf, type Colour } from '../../text/styled-text.ts';

const COLOURS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const [MOST_CHANGES, MOST_LINES, LONGEST_LINE, MOST_EDITS, LONGEST_QUOTE] = [10, 1000, 20_000, 60, 60];

/** In words, the text in a diff of two screens that has stayed and has another style. Lines are the golden file's. */
export function styleChanges(diff: string): string | undefined {
  const lines = classifyDiff(bareLines(diff).slice(0, MOST_LINES));
  const [partners, numbers] = [counterparts(lines), lineNumbers(lines)];
  const found: string[] = [];
  for (const [index, { kind, text }] of lines.entries()) {
    const other = lines[partners.get(index) ?? -1]?.text;
    if (kind !== 'removed' || other === undefined || Math.max(text.length, other.length) > LONGEST_LINE) continue;
    for (const change of changesIn(text.slice(1), other.slice(1))) found.push(`line ${numbers[index]?.[0]}: ${change}`);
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
  const { attributes = [], foreground, background } = lookOf(style) ?? {};
  const text = [...attributes, ...(foreground === undefined ? [] : [nameOf(foreground)])].join(' ') || 'plain';
  return background === undefined ? text : `${text} on ${nameOf(background)}`;
}

function nameOf(colour: Colour): string {
  if (typeof colour === 'string') return colour;
  return colour < 16 ? `${colour < 8 ? '' : 'bright '}${COLOURS[colour % 8]}` : `colour ${colour}`;
}
