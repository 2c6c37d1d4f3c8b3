/** Longer literal text is cut into overlapping pieces, which bounds the passes over the output. */
const LONGEST_PIECE = 32;
const BASE = 0x01000193;
const FILTER_BITS = 22;

interface Piece {
  readonly length: number;
  readonly hash: number;
}

/**
 * For each row, given as the texts that a matching line must hold, the indexes of the lines that may hold them.
 * A row is looked up by the piece of text that the fewest rows share, with a rolling hash (Rabin and Karp).
 * Rows that have the same piece get the same array, and a row without any text gets every line.
 */
export function shortlists(rows: readonly (readonly string[])[], lines: readonly string[]): (readonly number[])[] {
  const shares = new Map<number, number>();
  for (const texts of rows) for (const { hash } of piecesOf(texts)) shares.set(hash, (shares.get(hash) ?? 0) + 1);
  const sharing = ({ hash }: Piece): number => shares.get(hash) ?? 0;

  const everyLine = lines.map((_, index) => index);
  const byLength = new Map<number, Map<number, number[]>>();
  const lists = rows.map((texts) => {
    const [rarest] = piecesOf(texts).sort((one, other) => sharing(one) - sharing(other) || other.length - one.length);
    if (!rarest) return everyLine;
    const byHash = byLength.get(rarest.length) ?? new Map<number, number[]>();
    const list = byHash.get(rarest.hash) ?? [];
    byLength.set(rarest.length, byHash.set(rarest.hash, list));
    return list;
  });
  for (const [length, byHash] of byLength) fillLists(byHash, length, lines);
  return lists;
}

function piecesOf(texts: readonly string[]): Piece[] {
  const pieces: Piece[] = [];
  for (const text of texts) {
    const length = Math.min(text.length, LONGEST_PIECE);
    if (length === 0) continue;
    for (let end = length; ; end += LONGEST_PIECE / 2) {
      const start = Math.min(end, text.length) - length;
      let hash = 0;
      for (let at = start; at < start + length; at++) hash = (Math.imul(hash, BASE) + text.charCodeAt(at)) | 0;
      pieces.push({ length, hash });
      if (end >= text.length) break;
    }
  }
  return pieces;
}

function fillLists(byHash: ReadonlyMap<number, number[]>, length: number, lines: readonly string[]): void {
  // Nearly every place in the output starts no piece, and an array says so much sooner than a map.
  const mask = (1 << Math.min(FILTER_BITS, 36 - Math.clz32(byHash.size))) - 1;
  const filter = new Uint8Array(mask + 1);
  for (const hash of byHash.keys()) filter[hash & mask] = 1;
  let weight = 1;
  for (let count = 0; count < length; count++) weight = Math.imul(weight, BASE);

  lines.forEach((line, index) => {
    let hash = 0;
    for (let at = 0; at < line.length; at++) {
      const leaving = at < length ? 0 : Math.imul(line.charCodeAt(at - length), weight);
      hash = (Math.imul(hash, BASE) + line.charCodeAt(at) - leaving) | 0;
      const list = filter[hash & mask] ? byHash.get(hash) : undefined;
      if (list && list.at(-1) !== index) list.push(index);
    }
  });
}
