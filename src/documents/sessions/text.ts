import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { decodeMarked, encodingOf } from '../../text/typed-text.ts';

/** A document's lines, and the way back to bytes in its own encoding and with its own line ends. */
export class EditableText {
  /** Without their ends. */
  readonly lines: readonly string[];
  readonly #ends: readonly string[];
  readonly #bytes: Buffer;

  /** With `onlyLf`, a carriage return is text, unless every line ends in one. */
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

/** Text with one character for each byte, as cram sees it, and back. */
export const asBytes = (text: string): string => encodeText(text).toString('latin1');
export const fromBytes = (text: string): string => decodeBytes(Buffer.from(text, 'latin1'));
