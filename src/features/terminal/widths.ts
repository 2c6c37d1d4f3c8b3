import type { IUnicodeVersionProvider } from '@xterm/headless';
import { eastAsianWidth } from 'get-east-asian-width';

type Width = 0 | 1 | 2;

/** Combining marks, format characters other than the soft hyphen, and the later parts of a Hangul syllable. */
const ZERO_WIDTH = /(?!\xad)[\p{Mn}\p{Me}\p{Cf}\p{Cc}]|[\u1160-\u11ff]|[\ud7b0-\ud7ff]/u;
const known = new Map<number, Width>();

/** The columns that each character takes in current Unicode. The emulator's own tables end at Unicode 11. */
export const CURRENT_WIDTHS: IUnicodeVersionProvider = {
  version: 'current',
  wcwidth: widthOf,
  // In the result and in `preceding`, bit 0 says that the character joins the previous cell. Bits 1 and 2 are the width.
  charProperties(codePoint, preceding) {
    const [width, previousWidth] = [widthOf(codePoint), (preceding >> 1) & 3];
    return width === 0 && previousWidth > 0 ? (previousWidth << 1) | 1 : width << 1;
  },
};

function widthOf(codePoint: number): Width {
  if (codePoint >= 0x20 && codePoint < 0x7f) return 1;
  let width = known.get(codePoint);
  if (width === undefined) {
    width = ZERO_WIDTH.test(String.fromCodePoint(codePoint)) ? 0 : eastAsianWidth(codePoint);
    known.set(codePoint, width);
  }
  return width;
}
