// Finds values that have colour codes inside them, such as a bold number before a plain unit.
import { escapeForExpression } from '../expression.ts';

/** A colour code, or one that grep and tput print with it. */
const CODE = String.raw`\x1b(?:\[[\d;:]{0,40}[mK]|\(B)`;
const CODES = new RegExp(CODE, 'g');
const CODES_AT_END = new RegExp(`(?:${CODE})+$`);
const RESETS = /(?:\x1b\[(?:0{0,2}|2[2-9]|39|49)m|\x1b\[K|\x1b\(B){1,8}/.source;
const LONGEST_OPENING = 100;

export interface Found {
  readonly start: number;
  readonly end: number;
  /** The match, without colour codes. */
  readonly match: RegExpExecArray;
}

export type Replacer = (text: string, expression: RegExp, nameOf: (match: readonly string[]) => string) => string;

/** To this replacer, a colour code ends a value. */
export const replacePlain: Replacer = (text, expression, nameOf) =>
  text.replace(expression, (...match: string[]) => nameOf(match));

/** Also replaces the matches that have colour codes inside them. Those codes go after the name, to keep their effect. */
export const replaceAcrossColours: Replacer = (text, expression, nameOf) => {
  if (!text.includes('\x1b')) return replacePlain(text, expression, nameOf);
  // The text is searched as it is too, because a code may be all that separates a value from the word before it.
  const [wholes, splits] = [text.matchAll(expression), splitMatches(text, expression)];
  let [whole, split, done, result] = [wholes.next().value, splits.next().value, 0, ''];
  for (;;) {
    while (whole && whole.index < done) whole = wholes.next().value;
    while (split && split.start < done) split = splits.next().value;
    if (split && split.start <= (whole?.index ?? Infinity)) {
      result += text.slice(done, split.start) + nameOf(split.match) + codesIn(text, split);
      done = split.end;
    } else if (whole) {
      result += text.slice(done, whole.index) + nameOf(whole);
      done = whole.index + whole[0].length;
    } else return result + text.slice(done);
  }
};

/**
 * The matches of an expression that knows nothing of colour codes, such as `\d+`. None is empty, and none starts or ends
 * inside a code. They may overlap, and are in no order.
 */
export function* visibleMatches(text: string, expression: RegExp): Generator<Found, undefined> {
  yield* matchesWithoutCodes(text, expression);
  const blanked = text.replace(CODES, (code) => '\x1b'.repeat(code.length));
  if (blanked === text) return;
  // A code may be all that separates a value from the word before it.
  for (const match of blanked.matchAll(expression))
    if (/^[^\x1b]+$/.test(match[0])) yield { start: match.index, end: match.index + match[0].length, match };
}

/** The matches in the text without its codes that had a code inside them. */
function* splitMatches(text: string, expression: RegExp): Generator<Found, undefined> {
  for (const found of matchesWithoutCodes(text, expression))
    if (found.end - found.start > found.match[0].length) yield found;
}

function* matchesWithoutCodes(text: string, expression: RegExp): Generator<Found, undefined> {
  const codes = text.matchAll(CODES);
  let [code, skipped] = [codes.next().value, 0];
  const originalOffset = (offset: number): number => {
    for (; code && code.index <= offset + skipped; code = codes.next().value) skipped += code[0].length;
    return offset + skipped;
  };
  for (const match of text.replace(CODES, '').matchAll(expression)) {
    if (match[0] === '') continue;
    const start = originalOffset(match.index);
    const end = originalOffset(match.index + match[0].length - 1) + 1;
    yield { start, end, match };
  }
}

/** A colour that is only turned off and on again is left out, so that the number of parts in a value doesn't show. */
export function codesIn(text: string, { start, end }: Found): string {
  const inside = (text.slice(start, end).match(CODES) ?? []).join('');
  const opening = CODES_AT_END.exec(text.slice(Math.max(0, start - LONGEST_OPENING), start))?.[0];
  if (opening === undefined) return inside;
  return inside.replace(new RegExp(RESETS + escapeForExpression(opening), 'g'), '');
}
