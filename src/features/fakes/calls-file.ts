// Reads and writes foo.calls. Nothing in it is ever run.
import { compileLine, type LineTest } from '../../compare/pattern/compile.ts';
import { parseLine } from '../../compare/pattern/parse.ts';
import { NOTHING, readLimited } from '../../files/content.ts';
import { orUndefined } from '../../files/errors.ts';
import { encodeText } from '../../text/bytes.ts';
import { bareLines } from '../../text/lines.ts';
import { decodeMarked, decodeTyped, encodingOf } from '../../text/typed-text.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { STATUS_LINE, statusOf } from './lines.ts';
import { quoteWord, readWords } from './words.ts';

export const CALLS_LIMIT = 256 * MIB;
const HERE_DOCUMENT = /[ \t]<<(['"]?)(\w+)\1[ \t]*$/;
/** These hold the place of a wildcard, which must need no quotes, and of the gap between two words. */
const [WILDCARD, BETWEEN_WORDS] = ['@cmdtest:wildcard@', '\u2028'];

/** One expected call, and its reply. */
export interface Entry {
  /** `FILE:LINE` */
  readonly location: string;
  /** The command and its arguments, as written. */
  readonly call: string;
  /** The lines of its here-document, without their `> `. */
  readonly input: readonly string[] | undefined;
  readonly reply: readonly string[];
  /** The lines in the file, unless the entry is new or has changed. */
  readonly asWritten?: readonly string[];
}

export interface CallsFile {
  readonly entries: readonly Entry[];
  /** With newlines for line ends, and a final one. */
  readonly text: string;
  /** How the file stands in a diff. That is as it is, except that UTF-16 becomes UTF-8. */
  readonly bytes: Buffer;
}

export function readCallsFile(path: string | undefined): CallsFile {
  return parseCalls(path === undefined ? NOTHING : readLimited(path, CALLS_LIMIT), path ?? '');
}

export function parseCalls(bytes: Buffer, path: string): CallsFile {
  const lines = bareLines(decodeTyped(bytes));
  const starts = lines.flatMap((line, index) => (/^\$(?: |$)/.test(line) ? index : []));
  const stray = lines.slice(0, starts[0]).findIndex((line) => line.trim() !== '');
  if (stray >= 0)
    throw new UserError(`${path}:${stray + 1}: expected a call, such as "$ git status", before any reply`);
  const entries = starts.map((start, at) => parseEntry(lines.slice(start, starts[at + 1]), path, start + 1));
  const isWide = encodingOf(bytes).startsWith('utf-16');
  return { entries, text: textOf(entries), bytes: isWide ? encodeText(decodeMarked(bytes)) : bytes };
}

function parseEntry(lines: readonly string[], path: string, firstLine: number): Entry {
  const errorAt = (index: number, message: string): UserError =>
    new UserError(`${path}:${firstLine + index}: ${message}`);
  const [head = ''] = lines;
  const [suffix = '', , delimiter] = HERE_DOCUMENT.exec(head) ?? [];
  const call = head.slice(2, head.length - suffix.length).trim();
  if (call === '') throw errorAt(0, 'expected a command after the $');

  let input: string[] | undefined;
  if (delimiter !== undefined) {
    const end = lines.findIndex((line, index) => index > 0 && (line === `> ${delimiter}` || !/^>(?: |$)/.test(line)));
    if (lines[end] !== `> ${delimiter}`)
      throw errorAt(
        0,
        `its here-document is not closed; start each of its lines with "> ", and end it with "> ${delimiter}"`,
      );
    input = lines.slice(1, end).map((line) => line.slice(2));
  }
  const start = input ? input.length + 2 : 1;
  const status = lines.findIndex((line, index) => index >= start && STATUS_LINE.test(line));
  for (let index = start; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (status >= 0 && index > status && line.trim() !== '')
      throw errorAt(
        index,
        `a reply ends with its status; expected a call, or write "${lines[status]} (esc)" for output`,
      );
    if (index === status && statusOf([line]) > 255)
      throw errorAt(index, `${line} is not a status from 0 to 255; for output, write "${line} (esc)"`);
    if (/^>(?: |$)/.test(line))
      throw errorAt(index, `"> " needs a call that ends in <<'EOF'; for output, end the line with " (esc)"`);
  }
  const reply = lines.slice(start, status < 0 ? undefined : status + 1);
  return { location: `${path}:${firstLine}`, call, input, reply, asWritten: lines };
}

export function linesOf({ call, input, reply, asWritten }: Omit<Entry, 'location'>): readonly string[] {
  if (asWritten) return asWritten;
  return input
    ? [`$ ${call} <<'EOF'`, ...input.map((line) => `> ${line}`), '> EOF', ...reply]
    : [`$ ${call}`, ...reply];
}

export function textOf(entries: readonly Omit<Entry, 'location'>[]): string {
  return entries.map((entry) => `${linesOf(entry).join('\n')}\n`).join('');
}

/** A new text for a file, with the line ends and the BOM that it has. */
export function encodeLike({ bytes }: CallsFile, text: string): Buffer {
  const bom = encodingOf(bytes) === 'utf-8-bom' ? '\ufeff' : '';
  return encodeText(bom + (bytes.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text));
}

/** The words of an entry's call, and if it has wildcards, whether it matches a call. */
export interface ExpectedCall {
  readonly words: readonly string[];
  /** Its words if its braces are only text, as in `--format '{{.Id}}'`. */
  readonly literalWords: readonly string[] | undefined;
  readonly matches?: (line: string, words: readonly string[]) => boolean;
  /** Matching takes at most the line's length to this power in steps. Infinite if an expression has a group or a choice. */
  readonly repeats?: number;
}

export function expectedCall({ call, location }: Entry, names: readonly string[]): ExpectedCall {
  try {
    const pattern = parseLine(call, 1, new Map());
    const words = readWords(pattern.literals.join(WILDCARD), names);
    if (pattern.kind !== 'wildcard') return { words, literalWords: words };
    // A wildcard within a word needs no thought about quotes. One that stands for several words sees them as they are recorded.
    const compiled = (text: string): LineTest => compileLine({ ...pattern, literals: text.split(WILDCARD) }, []);
    const [onWords, asWritten] = [compiled(words.join(BETWEEN_WORDS)), compiled(pattern.literals.join(WILDCARD))];
    const requoted = compiled(words.map((word) => quoteWord(word, '')).join(' '));
    const sources = pattern.expressions.map(({ source }) => source).join('');
    return {
      words,
      repeats: /[(|]/.test(sources) ? Infinity : sources.replace(/[^*+?{]/g, '').length,
      literalWords: orUndefined(() => readWords(call, names)),
      matches: (line, actual) =>
        asWritten(line) || requoted(line) || (actual.length === words.length && onWords(actual.join(BETWEEN_WORDS))),
    };
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${location}: ${error.message}`) : error;
  }
}
