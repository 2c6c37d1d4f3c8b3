import { isUtf8 } from 'node:buffer';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** Decodes UTF-8 without loss: each invalid byte becomes its own lone surrogate, which valid text never holds. */
export function decodeBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const units = new Uint16Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length;) {
    const first = bytes[at] ?? 0;
    const length = sequenceLength(bytes, at);
    if (length <= 1) units[count++] = length === 1 ? first : ESCAPE_BASE + first;
    else {
      const character = bytes.toString('utf8', at, at + length);
      for (let unit = 0; unit < character.length; unit++) units[count++] = character.charCodeAt(unit);
    }
    at += Math.max(length, 1);
  }
  return Buffer.from(units.buffer, 0, count * 2).toString('utf16le');
}

/** Whether decodeBytes met invalid bytes in this text. */
export function hasRawBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

/** The inverse of decodeBytes. */
export function encodeText(text: string): Buffer {
  if (!hasRawBytes(text)) return Buffer.from(text);
  const bytes = Buffer.allocUnsafe(Buffer.byteLength(text));
  let size = 0;
  text.split(ESCAPED_BYTE).forEach((part, index) => {
    if (index % 2 === 1) bytes[size++] = part.charCodeAt(0) - ESCAPE_BASE;
    else if (part !== '') size += bytes.write(part, size);
  });
  return bytes.subarray(0, size);
}

/** The length of the valid UTF-8 sequence that starts here, or 0. */
function sequenceLength(bytes: Buffer, at: number): number {
  const first = bytes[at] ?? 0;
  if (first < 0x80) return 1;
  if (first < 0xc2 || ((bytes[at + 1] ?? 0) & 0xc0) !== 0x80) return 0;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  return isUtf8(bytes.subarray(at, at + length)) ? length : 0;
}
