// Finds the values of the user's own kinds, as in `--mask 'commit=[0-9a-f]{40}'`.
import { decodeBytes } from '../../text/bytes.ts';
import { MIB } from '../../text/units.ts';
import { parseExpression } from '../expression.ts';
import { TIME_LIMIT_MS, withinTimeLimit } from '../time-limit.ts';
import { codesIn, visibleMatches, type Found } from './colours.ts';
import { splitOwnKind, type OwnKind } from './names.ts';

const BYTES_PER_LIMIT = 16 * MIB;

/** Text to keep, or a value to number. */
export type Piece = string | { readonly name: string; readonly value: string };

/**
 * Cuts a text at the values in each of its lines. Where two overlap, the first wins, and then the longer one. A value may
 * hold a match of the expression `indivisible`, but can't start or end inside one.
 */
export function cutAtOwnValues(
  bytes: Buffer,
  kinds: readonly OwnKind[],
  indivisible: string,
  limitMs = TIME_LIMIT_MS,
): Piece[] {
  const text = decodeBytes(bytes);
  const found: (Found & { readonly name: string })[] = [];
  for (const kind of kinds) {
    const { name, source } = splitOwnKind(kind);
    const expression = new RegExp(source, parseExpression(source).unicode ? 'gsu' : 'gs');
    const search = (): void => {
      let offset = 0;
      for (const line of text.split('\n')) {
        for (const { start, end, match } of visibleMatches(line, expression))
          found.push({ start: offset + start, end: offset + end, match, name });
        offset += line.length + 1;
      }
    };
    withinTimeLimit(search, () => `--mask '${kind}'`, limitMs * (1 + Math.floor(bytes.length / BYTES_PER_LIMIT)));
  }
  if (found.length === 0) return [text];

  const isInside = new Uint8Array(text.length + 1);
  for (const { index, 0: whole } of text.matchAll(new RegExp(indivisible, 'g')))
    isInside.fill(1, index + 1, index + whole.length);
  const pieces: Piece[] = [];
  let done = 0;
  for (const each of found.sort((left, right) => left.start - right.start || right.end - left.end)) {
    const { start, end, name, match } = each;
    if (start < done || isInside[start] || isInside[end]) continue;
    pieces.push(text.slice(done, start), { name, value: match[0] });
    if (end - start > match[0].length) pieces.push(codesIn(text, each));
    done = end;
  }
  return [...pieces, text.slice(done)];
}
