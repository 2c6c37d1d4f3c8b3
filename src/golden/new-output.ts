import { sliceOf, type Content } from '../files/content.ts';
import { encodeText } from '../text/bytes.ts';
import { decodeTyped } from '../text/typed-text.ts';

/** The lines that a rewritten document has gained, without the margins of their lists and quotations. */
export function newOutput(old: Buffer, fresh: Content): Buffer {
  const left = new Map<string, number>();
  for (const line of decodeTyped(old).split('\n')) left.set(line, (left.get(line) ?? 0) + 1);
  const gained = decodeTyped(sliceOf(fresh))
    .split('\n')
    .filter((line) => {
      const count = left.get(line) ?? 0;
      left.set(line, count - 1);
      return count <= 0;
    });
  return encodeText(gained.map((line) => `${line.replace(/^[ \t>]+/, '')}\n`).join(''));
}
