// The ways in which two files or trees can differ, as data and as the text of a diff.
import { encodeText } from '../text/bytes.ts';
import { count } from '../text/units.ts';
import { visibleLine } from '../text/visible.ts';
import type { Hunk, LineEdit } from './hunks.ts';

/** What the two sides are called. */
export interface Labels {
  readonly expected: string;
  readonly actual: string;
}

export type Sizes = Readonly<Record<keyof Labels, number>>;

export type Change =
  | { readonly kind: 'lines'; readonly labels: Labels; readonly hunks: readonly Hunk[] }
  /** Contents that have no diff. `offset` is that of the first byte that differs. */
  | { readonly kind: 'binary' | 'too-large'; readonly labels: Labels; readonly sizes: Sizes; readonly offset: number }
  | PathChange;

/** A change to one path of a tree. After `added` and `content`, the next change may say how the file's bytes differ. */
export type PathChange = { readonly path: string } & (
  | {
      readonly kind: 'added' | 'missing';
      readonly type: 'file' | 'directory' | 'symlink' | 'special file';
      readonly target?: string;
    }
  | { readonly kind: 'type' | 'link'; readonly expected: string; readonly actual: string }
  | { readonly kind: 'mode'; readonly isExecutable: boolean }
  | { readonly kind: 'content' }
);

/** All the edits to lines, in order. */
export function editsIn(changes: readonly Change[]): LineEdit[] {
  return changes.flatMap((change) => (change.kind === 'lines' ? change.hunks.flatMap(({ edits }) => edits) : []));
}

/** A unified diff that `patch` applies byte for byte, with a line of description for each change that has no hunks. */
export function diffText(changes: readonly Change[]): Buffer {
  return Buffer.concat(changes.map(changeText));
}

function changeText(change: Change): Buffer {
  switch (change.kind) {
    case 'lines': {
      const header = `--- ${quoteName(change.labels.expected)}\n+++ ${quoteName(change.labels.actual)}\n`;
      return Buffer.concat([encodeText(header), Buffer.from(change.hunks.map(hunkText).join(''), 'latin1')]);
    }
    case 'binary':
    case 'too-large': {
      const lead = change.kind === 'binary' ? 'Binary data differs' : 'Too large for a diff; the data differs';
      const side = (name: keyof Labels): string => `${change.labels[name]} has ${count(change.sizes[name], 'byte')}`;
      return Buffer.from(`${lead} at byte ${change.offset + 1}: ${side('expected')}, ${side('actual')}\n`);
    }
    default:
      return encodeText(`${visibleLine(pathText(change))}\n`);
  }
}

function pathText(change: PathChange): string {
  const { path } = change;
  switch (change.kind) {
    case 'added':
    case 'missing': {
      const suffix = change.type === 'directory' ? '/' : change.type === 'symlink' ? ` -> ${change.target}` : '';
      return `${change.kind}: ${path}${suffix}`;
    }
    case 'type':
      return `changed: ${path}: a ${change.actual}, expected a ${change.expected}`;
    case 'link':
      return `link: ${path}: points to ${change.actual}, expected ${change.expected}`;
    case 'mode':
      return `mode: ${path}: ${change.isExecutable ? 'executable, expected not' : 'not executable, expected'} executable`;
    case 'content':
      return `changed: ${path}`;
  }
}

function hunkText({ edits, trailing }: Hunk): string {
  const body: string[] = [];
  let [oldCount, newCount] = [0, 0];
  const write = (mark: ' ' | '-' | '+', lines: readonly string[]): void => {
    if (mark !== '+') oldCount += lines.length;
    if (mark !== '-') newCount += lines.length;
    for (const line of lines) body.push(mark, line, line.endsWith('\n') ? '' : '\n\\ No newline at end of file\n');
  };
  for (const { context, removed, added } of edits) {
    write(' ', context);
    write('-', removed);
    write('+', added);
  }
  write(' ', trailing);
  const { oldStart = 0, newStart = 0, context = [] } = edits[0] ?? {};
  return `@@ -${range(oldStart - context.length, oldCount)} +${range(newStart - context.length, newCount)} @@\n${body.join('')}`;
}

/** `start` counts from 0. An empty range is named by the line before it. */
function range(start: number, length: number): string {
  return length === 1 ? `${start + 1}` : `${length === 0 ? start : start + 1},${length}`;
}

/** `patch` ends a name at white space unless it is quoted as in C. */
export function quoteName(name: string): string {
  if (!/[\0-\x20"\\]/.test(name)) return name;
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${name.replace(/["\\]/g, '\\$&').replace(/[\0-\x1f]/g, octal)}"`;
}
