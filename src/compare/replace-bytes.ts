/** Replaces each occurrence of a text in a stream, also those that straddle two chunks. */
export function* replaceBytes(chunks: Iterable<Buffer>, needle: Buffer, replacement: Buffer): Generator<Buffer> {
  let carried: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    const bytes = Buffer.concat([carried, chunk]);
    let start = 0;
    for (let found = bytes.indexOf(needle); found >= 0; found = bytes.indexOf(needle, start)) {
      yield bytes.subarray(start, found);
      yield replacement;
      start = found + needle.length;
    }
    const decided = Math.max(start, bytes.length - needle.length + 1);
    yield bytes.subarray(start, decided);
    carried = bytes.subarray(decided);
  }
  yield carried;
}

export function containsBytes(chunks: Iterable<Buffer>, needle: Buffer): boolean {
  let tail: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    if (chunk.includes(needle)) return true;
    if (tail.length > 0 && Buffer.concat([tail, chunk.subarray(0, needle.length)]).includes(needle)) return true;
    tail = Buffer.concat([tail, chunk.subarray(-needle.length)]).subarray(-needle.length);
  }
  return false;
}
