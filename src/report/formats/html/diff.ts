import { classifyDiff, counterparts, lineNumbers } from '../../../compare/diff-lines.ts';
import { visible } from '../../../text/visible.ts';
import { changedWords, type Piece } from '../../changed-words.ts';
import { markup, type Fragment, type Markup } from './markup.ts';

/** Tabs, and characters that look like a space or like nothing. */
const BLANK = /[\t\u00a0\u00ad\u2000-\u200f\u202f\u205f\u2060\u3000]/u;
const HARD_TO_SEE = new RegExp(`(${BLANK.source}|[^\\n -~])`, 'u');

/** A unified diff as a table: what was expected on the left, and what came on the right. */
export function sideBySide(texts: readonly string[]): Markup {
  const lines = classifyDiff(texts);
  const partners = counterparts(lines);
  const numbers = lineNumbers(lines);
  const cell = (index: number | undefined, side: 0 | 1, pieces: readonly Piece[]): Markup => {
    if (index === undefined) return markup`<th></th><td class="none"></td>`;
    const unfinished = lines[index + 1]?.text.startsWith('\\ No newline') && markup`<i>no final newline</i>`;
    return markup`<th>${numbers[index]?.[side]}</th><td class="${lines[index]?.kind}">${shownPieces(pieces)}${unfinished}</td>`;
  };
  const textAt = (index: number | undefined): string => lines[index ?? -1]?.text.slice(1) ?? '';

  const rows = lines.map(({ kind, text }, index): Fragment => {
    const partner = partners.get(index);
    if (text.startsWith('\\ No newline') || (kind === 'added' && partner !== undefined)) return undefined;
    if (kind === 'header') {
      const other = text.startsWith('-') && lines[index + 1]?.text.slice(4);
      return (
        other !== false &&
        markup`<tr class="header"><td colspan="2">${text.slice(4)}</td><td colspan="2">${other}</td></tr>`
      );
    }
    if (kind === 'hunk' || kind === 'remark') return markup`<tr class="${kind}"><td colspan="4">${text}</td></tr>`;
    const [left, right] =
      kind === 'context' ? [index, index] : kind === 'removed' ? [index, partner] : [undefined, index];
    const { removed, added } = changedWords(textAt(left), textAt(right));
    return markup`<tr>${cell(left, 0, removed)}${cell(right, 1, added)}</tr>`;
  });
  return markup`<table class="diff"><col class="number"><col><col class="number"><col>${rows}</table>`;
}

export function shownPieces(pieces: readonly Piece[]): Fragment {
  let left = pieces
    .map(({ text }) => text)
    .join('')
    .trimEnd().length;
  return pieces.map(({ text, changed }) => {
    const body = text.slice(0, Math.max(left, 0));
    left -= text.length;
    const content = [body.split(HARD_TO_SEE).map(character), [...text.slice(body.length)].map(trailing)];
    return changed ? markup`<mark>${content}</mark>` : content;
  });
}

function character(text: string): Fragment {
  if (text === '\t') return markup`<span class="tab">\t</span>`;
  if (BLANK.test(text)) return markup`<i>U+${text.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}</i>`;
  return visible(text) === text ? text : markup`<i>${text}</i>`;
}

function trailing(text: string): Fragment {
  return text === ' ' ? markup`<span class="space"> </span>` : character(text);
}
