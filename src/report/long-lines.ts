// Shortens the very long lines of a diff, so that the difference stays in view.
import { classifyDiff, type DiffLine } from '../compare/diff-lines.ts';
import { count } from '../text/units.ts';

/** Longer lines are cut. The result is shorter than this, so the lines of a stored report are not cut again. */
const MAX_LINE_LENGTH = 500;
const CONTEXT_LENGTH = 60;
const SHOWN_CHANGE = 200;
/** A smaller cut would save less than the marker that replaces it takes up. */
const MIN_CUT = 30;
/** How many lines away from a changed line's position its old or new version is looked for. */
const SEARCH_DISTANCE = 8;

/** How many characters two lines share at their start, and at their end. */
type Shared = readonly [head: number, tail: number];

/**
 * Cuts the long lines of a diff down to the text around their difference. If the difference itself is longer than
 * `maxChange`, only its two ends are kept.
 */
export function cutDiff(texts: readonly string[], maxChange = SHOWN_CHANGE): readonly string[] {
  return texts.some(isLong) ? cutLines(classifyDiff(texts), maxChange) : texts;
}

export function cutLines(lines: readonly DiffLine[], maxChange = SHOWN_CHANGE): string[] {
  const shared = sharedParts(lines);
  return lines.map(({ kind, text }, index) => {
    if (!isLong(text)) return text;
    if (kind === 'context') return withGaps(text, [[2 * CONTEXT_LENGTH, text.length]]);
    if (kind !== 'removed' && kind !== 'added') return text;
    const [head, tail] = shared.get(index) ?? [1, 0];
    const end = text.length - tail;
    return withGaps(text, [
      [1, head - CONTEXT_LENGTH],
      [head + maxChange / 2, end - maxChange / 2],
      [end + CONTEXT_LENGTH, text.length],
    ]);
  });
}

function isLong(text: string): boolean {
  return text.length > MAX_LINE_LENGTH;
}

/** For each long changed line, what it shares with the most similar line on the other side of its change. */
function sharedParts(lines: readonly DiffLine[]): Map<number, Shared> {
  const parts = new Map<number, Shared>();
  const match = (own: readonly number[], others: readonly number[]): void =>
    own.forEach((index, position) => {
      const text = lines[index]?.text ?? '';
      if (!isLong(text)) return;
      const near = Math.min(position, others.length);
      const candidates = others.slice(Math.max(0, near - SEARCH_DISTANCE), near + SEARCH_DISTANCE + 1);
      const [best] = candidates
        .map((other) => sharedBy(text, lines[other]?.text ?? ''))
        .sort((left, right) => right[0] + right[1] - left[0] - left[1]);
      if (best) parts.set(index, best);
    });
  let [removed, added]: [number[], number[]] = [[], []];
  for (let index = 0; index <= lines.length; index++) {
    const line = lines[index];
    if (line?.kind === 'removed') removed.push(index);
    else if (line?.kind === 'added') added.push(index);
    else if (!line?.text.startsWith('\\')) {
      match(removed, added);
      match(added, removed);
      [removed, added] = [[], []];
    }
  }
  return parts;
}

/** The `-` and the `+` count as shared. */
function sharedBy(left: string, right: string): Shared {
  const shorter = Math.min(left.length, right.length);
  let [head, tail] = [1, 0];
  while (head < shorter && left.charCodeAt(head) === right.charCodeAt(head)) head++;
  while (head + tail < shorter && left.charCodeAt(left.length - 1 - tail) === right.charCodeAt(right.length - 1 - tail))
    tail++;
  return [head, tail];
}

function withGaps(text: string, gaps: readonly (readonly [number, number])[]): string {
  // Half of a surrogate pair would be shown as if the test had printed something invalid.
  const whole = (at: number): number => ((text.codePointAt(at - 1) ?? 0) > 0xffff ? at - 1 : at);
  let [shown, at] = ['', 0];
  for (const [from, to] of gaps) {
    if (to - from < MIN_CUT) continue;
    const mark = `[${count(whole(to) - whole(from), 'more character')}]`;
    shown += `${text.slice(at, whole(from))}${from > 1 ? ' ' : ''}${mark}${to < text.length ? ' ' : ''}`;
    at = whole(to);
  }
  return shown + text.slice(at);
}
