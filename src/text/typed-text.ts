import { decodeBytes } from './bytes.ts';

type Encoding = 'utf-8' | 'utf-8-bom' | 'utf-16le' | 'utf-16be';

/** `pattern` finds a NUL or an invalid byte in decoded text, and `advice` is the error message for its line. */
export const NOT_TEXT = {
  pattern: /[\0\ud800-\udfff]/u,
  advice: 'this line is not UTF-8 text; save the file as UTF-8',
};

/** Decodes a hand-written file, in whichever encoding the editor saved it, and turns its line endings into newlines. */
export function decodeTyped(bytes: Buffer): string {
  return decodeMarked(bytes).replace(/\r\n?/g, '\n');
}

/** Decodes by the file's encoding and drops its BOM. Line endings stay. */
export function decodeMarked(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8') return decodeBytes(bytes);
  if (encoding === 'utf-8-bom') return decodeBytes(bytes.subarray(3));
  const units = encoding === 'utf-16le' ? bytes : Buffer.from(bytes).swap16();
  return units.toString('utf16le').replace(/^\ufeff/, '');
}

export function encodingOf(bytes: Buffer): Encoding {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8-bom';
  if (bytes.length === 0 || bytes.length % 2 === 1) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (startsAsWideAscii(bytes, 1)) return 'utf-16le';
  return startsAsWideAscii(bytes, 0) ? 'utf-16be' : 'utf-8';
}

/** UTF-16 without a BOM is recognised by the zero byte in most of its characters. */
function startsAsWideAscii(bytes: Buffer, zeroAt: 0 | 1): boolean {
  const pairs = Math.min(bytes.length / 2, 32);
  let wide = 0;
  for (let pair = 0; pair < pairs; pair++) {
    if (bytes[pair * 2 + zeroAt] === 0 && bytes[pair * 2 + 1 - zeroAt] !== 0) wide++;
  }
  return wide > pairs * 0.7;
}
