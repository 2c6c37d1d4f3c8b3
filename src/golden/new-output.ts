import { sliceOf, type Content } from '../files/content.ts';
import { encodeText } from '../text/bytes.ts';
import { counter } from '../text/counter.ts';
import { decodeTyped } from '../text/typed-text.ts';

/** The lines that a rewritten document has gained, without the margins of their lists and quotations. */
export function newOutput(old: Buffer, fresh: Content): Buffer {
  const known = counter(decodeTyped(old).split('\n'));
  const gained = decodeTyped(sliceOf(fresh))
    .split('\n')
    .filter((line) => !known.take(line));
  return encodeText(gained.map((line) => `${line.replace(/^[ \t>]+/, '')}\n`).join(''));
}
