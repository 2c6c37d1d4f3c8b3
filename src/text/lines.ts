/** The lines of a text, each with its own newline, so that joining them gives the text back. */
export function splitLines(text: string): string[] {
  const lines: string[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

/** The lines of a text, without newlines. A final newline starts no further line. */
export function bareLines(text: string): string[] {
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** A multiset of strings. `take` removes one occurrence, and returns false if none was left. */
export function multiset(texts: readonly string[]): { take(text: string): boolean } {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return {
    take(text) {
      const left = counts.get(text) ?? 0;
      if (left > 0) counts.set(text, left - 1);
      return left > 0;
    },
  };
}
