/** A line of a diff. A `remark` is any line outside the hunks, such as a tree's `added: path`. */
export interface DiffLine {
  readonly kind: 'header' | 'hunk' | 'context' | 'removed' | 'added' | 'remark';
  readonly text: string;
}

const KIND_OF_MARK: Record<string, DiffLine['kind']> = { ' ': 'context', '-': 'removed', '+': 'added' };

/** Uses the line counts in each hunk's header, because a removed line can look like a file header. */
export function classifyDiff(lines: readonly string[]): DiffLine[] {
  let left = 0;
  return lines.map((text): DiffLine => {
    const kind = left > 0 ? KIND_OF_MARK[text.charAt(0)] : undefined;
    if (kind) {
      left -= kind === 'context' ? 2 : 1;
      return { kind, text };
    }
    const hunk = /^@@ -\d+(?:,(\d+))? \+\d+(?:,(\d+))? @@/.exec(text);
    if (hunk) left = Number(hunk[1] ?? 1) + Number(hunk[2] ?? 1);
    return { kind: hunk ? 'hunk' : /^(?:---|\+\+\+) /.test(text) ? 'header' : 'remark', text };
  });
}

/** For each removed line, the index of the added line that took its place, and the other way round. */
export function counterparts(lines: readonly DiffLine[]): Map<number, number> {
  const pairs = new Map<number, number>();
  let removed: number[] = [];
  let taken = 0;
  lines.forEach(({ kind, text }, index) => {
    if (kind === 'removed') removed.push(index);
    else if (kind === 'added') {
      const partner = removed[taken++];
      if (partner !== undefined) pairs.set(partner, index).set(index, partner);
    } else if (!text.startsWith('\\')) [removed, taken] = [[], 0];
  });
  return pairs;
}

/** Each line's number in the two files. */
export function lineNumbers(lines: readonly DiffLine[]): [number, number][] {
  let [before, after] = [0, 0];
  return lines.map(({ kind, text }) => {
    if (kind === 'hunk')
      [before = 0, after = 0] = [...text.matchAll(/[-+](\d+)/g)].map((match) => Number(match[1]) - 1);
    if (kind === 'context' || kind === 'removed') before++;
    if (kind === 'context' || kind === 'added') after++;
    return [before, after];
  });
}
