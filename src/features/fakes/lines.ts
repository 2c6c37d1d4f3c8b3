// How any bytes are written as lines of foo.calls, in a reply or a here-document.
import { isUtf8 } from 'node:buffer';
import { portMask } from '../../compare/masks/port.ts';
import type { Stream } from '../../suite/plan.ts';
import { encodeText } from '../../text/bytes.ts';
import { escapeBytes, hexEscaped, unescapeBytes } from '../../text/escapes.ts';
import { splitLines } from '../../text/lines.ts';

/** What `$DATADIR` and its like stand for in one attempt, by their names. */
export type Names = Readonly<Record<string, string>>;

export interface Reply {
  /** In the order in which they are printed. */
  readonly pieces: readonly { readonly stream: Stream; readonly bytes: Buffer }[];
  readonly status: number;
}

export const NO_REPLY: Reply = { pieces: [], status: 0 };

const ALL_NAMES = ['DATADIR', 'COMMONDIR', 'FAKEDIR', 'HOME', 'TMPDIR', 'PORT'];
const NAME = new RegExp(String.raw`\$(?:(${ALL_NAMES.join('|')})\b|\{(${ALL_NAMES.join('|')})\})`, 'g');
/** Text is handled with one character for each byte. While it is escaped, the characters after those hold the place of names. */
const FIRST_PLACE = 0x100;
const [ESC, NO_EOL] = [' (esc)', ' (no-eol)'];
const NOTATION = /^(?:(?:\$|2?>)(?: |$)|\[\d+\]$)/;
const UNPRINTABLE = /[\0-\x08\x0a-\x1f\x7f]|\xc2[\x80-\x9f]|\xef\xbb\xbf/;
export const STATUS_LINE = /^\[(\d+)\]$/;

/** The lines of a reply. The paths and the port in `names` are written by name, and text that reads as a name is escaped. */
export function writeReply({ pieces, status }: Reply, names: Names): string[] {
  const lines = pieces.flatMap(({ stream, bytes }) => {
    const named = withPlaces(bytes, names);
    if (stream === 'stdout') return splitLines(named).map((line) => writeLine(line, NOTATION, true));
    return splitLines(named).map((line) => `2> ${writeLine(line, undefined, true)}`);
  });
  return status === 0 ? lines : [...lines, `[${status}]`];
}

/** The lines of text that is only compared, and whose names are in it already. `reserved` lines are escaped. */
export function writeCompared(bytes: Buffer, reserved: RegExp | undefined = NOTATION): string[] {
  return splitLines(bytes.toString('latin1')).map((line) => writeLine(line, reserved, false));
}

function withPlaces(bytes: Buffer, names: Names): string {
  let text = bytes.toString('latin1');
  for (const [name, value] of Object.entries(names)) {
    const place = String.fromCharCode(FIRST_PLACE + ALL_NAMES.indexOf(name));
    if (name !== 'PORT') text = text.replaceAll(Buffer.from(value).toString('latin1'), place);
    else if (!bytes.includes(0)) text = portMask(Number(value), place)(text);
  }
  return text;
}

/** `line` has its newline, if it has one. */
function writeLine(line: string, reserved: RegExp | undefined, escapesNames: boolean): string {
  const hasEol = line.endsWith('\n');
  const text = hasEol ? line.slice(0, -1) : line;
  const hasName = escapesNames && text.search(NAME) >= 0;
  const hasEnding = text.endsWith(ESC) || text.endsWith(NO_EOL);
  const ending = hasEol ? '' : NO_EOL;
  const isText =
    !UNPRINTABLE.test(text) && (!/[\x80-\xff]/.test(text) || isUtf8(Buffer.from(withNames(text), 'latin1')));
  if (isText && !hasName && !hasEnding && !reserved?.test(withNames(text) + ending))
    return Buffer.from(withNames(text), 'latin1').toString() + ending;

  let escaped = escapeBytes(text);
  if (hasName) escaped = escaped.replace(NAME, (name) => `\\x24${name.slice(1)}`);
  if (hasEnding) escaped = `${escaped.slice(0, -1)}\\x29`;
  // Only a line with an escape is read in cram's way: `(no-eol)` and then `(esc)`.
  if (reserved?.test(text) || reserved?.test(text + ending)) escaped = hexEscaped(escaped.charAt(0)) + escaped.slice(1);
  return withNames(escaped) + ending + ESC;
}

function withNames(text: string): string {
  return text.replace(/[\u0100-\u0105](?=([\w\u0100-\u0105])?)/g, (place, next?: string) => {
    const name = ALL_NAMES[place.charCodeAt(0) - FIRST_PLACE];
    return next === undefined ? `$${name}` : `\${${name}}`;
  });
}

/** `lines` have been checked: only the last can be a status. */
export function readReply(lines: readonly string[], names: Names): Reply {
  const pieces: { stream: Stream; texts: string[] }[] = [];
  for (const line of withoutStatus(lines)) {
    const stream = /^2>(?: |$)/.test(line) ? 'stderr' : 'stdout';
    if (pieces.at(-1)?.stream !== stream) pieces.push({ stream, texts: [] });
    pieces.at(-1)?.texts.push(readLine(stream === 'stderr' ? line.slice(3) : line, names));
  }
  return {
    pieces: pieces.map(({ stream, texts }) => ({ stream, bytes: Buffer.from(texts.join(''), 'latin1') })),
    status: statusOf(lines),
  };
}

export function statusOf(lines: readonly string[]): number {
  return Number(STATUS_LINE.exec(lines.at(-1) ?? '')?.[1] ?? 0);
}

export function withoutStatus(lines: readonly string[]): readonly string[] {
  return STATUS_LINE.test(lines.at(-1) ?? '') ? lines.slice(0, -1) : lines;
}

function readLine(line: string, names: Names): string {
  let [text, hasEol, isEscaped] = [/[^\0-\x7f]/.test(line) ? encodeText(line).toString('latin1') : line, true, false];
  if (text.endsWith(NO_EOL)) [text, hasEol] = [text.slice(0, -NO_EOL.length), false];
  if (text.endsWith(ESC)) [text, isEscaped] = [text.slice(0, -ESC.length), true];
  if (isEscaped && hasEol && text.endsWith(NO_EOL) && text.includes('\\'))
    [text, hasEol] = [text.slice(0, -NO_EOL.length), false];
  const expanded = text.replace(NAME, (whole, bare?: string, braced?: string) => {
    const value = names[bare ?? braced ?? ''];
    const bytes = value === undefined ? whole : Buffer.from(value).toString('latin1');
    return isEscaped ? escapeBytes(bytes) : bytes;
  });
  return (isEscaped ? unescapeBytes(expanded) : expanded) + (hasEol ? '\n' : '');
}
