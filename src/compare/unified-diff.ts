import { splitLines } from '../text/lines.ts';
import { alignLines } from './align.ts';

const CONTEXT = 3;

/** What the two sides are called. */
export interface Labels {
  readonly expected: string;
  readonly actual: string;
}

/** Lines `oldStart` up to `oldEnd` became lines `newStart` up to `newEnd`. */
interface Change {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
}

/** A diff that `patch` applies, byte for byte, and the number of the first expected line that it changes. */
export function unifiedDiff(expected: Buffer, actual: Buffer, labels: Labels): { text: Buffer; line: number } {
  // In Latin-1 each byte is one character, so no byte is lost.
  const [old, fresh] = [splitLines(expected.toString('latin1')), splitLines(actual.toString('latin1'))];
  const changes = changesBetween(old, fresh);
  const body: string[] = [];
  for (const hunk of groupIntoHunks(changes)) writeHunk(body, hunk, old, fresh);
  const header = `--- ${quoteName(labels.expected)}\n+++ ${quoteName(labels.actual)}\n`;
  return {
    text: Buffer.concat([Buffer.from(header), Buffer.from(body.join(''), 'latin1')]),
    line: Math.max(1, Math.min((changes[0]?.oldStart ?? 0) + 1, old.length)),
  };
}

function changesBetween(old: readonly string[], fresh: readonly string[]): Change[] {
  const changes: Change[] = [];
  let [oldStart, newStart] = [0, 0];
  for (const [oldEnd, newEnd] of [...alignLines(old, fresh), [old.length, fresh.length] as const]) {
    if (oldEnd > oldStart || newEnd > newStart) changes.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  }
  return changes;
}

function groupIntoHunks(changes: readonly Change[]): Change[][] {
  const hunks: Change[][] = [];
  let previousEnd = -Infinity;
  for (const change of changes) {
    if (change.oldStart - previousEnd > 2 * CONTEXT) hunks.push([]);
    hunks.at(-1)?.push(change);
    previousEnd = change.oldEnd;
  }
  return hunks;
}

function writeHunk(body: string[], hunk: readonly Change[], old: readonly string[], fresh: readonly string[]): void {
  const [first, last] = [hunk[0], hunk.at(-1)];
  if (!first || !last) return;
  const [lead, trail] = [Math.min(CONTEXT, first.oldStart), Math.min(CONTEXT, old.length - last.oldEnd)];
  const oldRange = range(first.oldStart - lead, last.oldEnd + trail);
  body.push(`@@ -${oldRange} +${range(first.newStart - lead, last.newEnd + trail)} @@\n`);

  const write = (mark: string, lines: readonly string[]): void => {
    for (const line of lines) body.push(mark, line, line.endsWith('\n') ? '' : '\n\\ No newline at end of file\n');
  };
  let position = first.oldStart - lead;
  for (const { oldStart, oldEnd, newStart, newEnd } of hunk) {
    write(' ', old.slice(position, oldStart));
    write('-', old.slice(oldStart, oldEnd));
    write('+', fresh.slice(newStart, newEnd));
    position = oldEnd;
  }
  write(' ', old.slice(position, position + trail));
}

function range(start: number, end: number): string {
  if (end - start === 1) return `${end}`;
  return `${end === start ? start : start + 1},${end - start}`;
}

/** `patch` ends a name at white space unless it is quoted as in C. */
export function quoteName(name: string): string {
  if (!/[\0-\x20"\\]/.test(name)) return name;
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${name.replace(/["\\]/g, '\\$&').replace(/[\0-\x1f]/g, octal)}"`;
}
