import { decodeBytes, encodeText } from '../../text/bytes.ts';
import type { Notice } from '../../text/notice.ts';
import { decodeMarked, encodingOf } from '../../text/typed-text.ts';

/** A document's lines, which can be written back in the document's own encoding and with its own line endings. */
export class EditableText {
  /** Without their line endings. */
  readonly lines: readonly string[];
  readonly #ends: readonly string[];
  readonly #bytes: Buffer;

  /** With `onlyLf`, a carriage return is an ordinary character, unless every line ends in CRLF. */
  constructor(bytes: Buffer, onlyLf = false) {
    const text = decodeMarked(bytes);
    const isCrlf = text.includes('\n') && !/(?<!\r)\n/.test(text);
    const parts = text.split(!onlyLf ? /(\r\n?|\n)/ : isCrlf ? /(\r\n)/ : /(\n)/);
    if (parts.at(-1) === '') parts.pop();
    this.lines = parts.filter((_, at) => at % 2 === 0);
    this.#ends = parts.filter((_, at) => at % 2 === 1);
    this.#bytes = bytes;
  }

  /** `lines` holds the index of each line that stays, and the text of each new one. */
  rewritten(lines: readonly (number | string)[]): { bytes: Buffer; before: Buffer; after: Buffer } {
    let usual = this.#ends[0] ?? '\n';
    const pieces = lines.map((line, at) => {
      if (typeof line === 'string') return line + usual;
      usual = this.#ends[line] ?? usual;
      return `${this.lines[line]}${this.#ends[line] ?? (at === lines.length - 1 ? '' : usual)}`;
    });
    const plain = (texts: readonly (string | undefined)[]): Buffer =>
      encodeText(texts.map((text) => `${text}\n`).join(''));
    const after = plain(lines.map((line) => (typeof line === 'string' ? line : this.lines[line])));
    return { bytes: this.#encoded(pieces.join('')), before: plain(this.lines), after };
  }

  #encoded(text: string): Buffer {
    const encoding = encodingOf(this.#bytes);
    if (encoding === 'utf-8') return encodeText(text);
    if (encoding === 'utf-8-bom') return encodeText(`\ufeff${text}`);
    const hasMark = [0xfffe, 0xfeff].includes(this.#bytes.readUInt16BE(0));
    const units = Buffer.from((hasMark ? '\ufeff' : '') + text, 'utf16le');
    return encoding === 'utf-16le' ? units : units.swap16();
  }
}

/** These convert to and from text with one character for each byte, which is how cram sees it. */
export const asBytes = (text: string): string => encodeText(text).toString('latin1');
export const fromBytes = (text: string): string => decodeBytes(Buffer.from(text, 'latin1'));

/** The options that change how a session is read and run. */
export interface SessionSettings {
  /** The shell and its flags. */
  readonly shell: readonly string[];
  readonly indent: number;
  readonly preserveEnv: boolean;
  /** From --fence. */
  readonly fences: readonly string[];
  readonly verbose: boolean;
  readonly notify: (notice: Notice) => void;
}
