// The sections of a diff between two files or trees, as data and as text.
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

export type DiffSection =
  | { readonly kind: 'lines'; readonly labels: Labels; readonly hunks: readonly Hunk[] }
  /** Contents that have no diff. `offset` is that of the first byte that differs, and `hash` stands for both contents. */
  | {
      readonly kind: 'binary' | 'too-large';
      readonly labels: Labels;
      readonly sizes: Sizes;
      readonly offset: number;
      readonly hash: string;
    }
  | PathSection;

/** One path of a tree. After `added` and `content`, the next section may say how the file's bytes differ. */
export type PathSection = {
  readonly path: string;
  /** Set where the path holds something new. `hash` stands for a file's bytes, or a link's target. */
  readonly fresh?: { readonly hash: string; readonly isBinary?: boolean; readonly isExecutable?: boolean };
} & (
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
export function editsIn(sections: readonly DiffSection[]): LineEdit[] {
  return sections.flatMap((section) => (section.kind === 'lines' ? section.hunks.flatMap(({ edits }) => edits) : []));
}

/** A unified diff that `patch` applies byte for byte, with a line of description for each section that has no hunks. */
export function diffText(sections: readonly DiffSection[]): Buffer {
  return Buffer.concat(sections.map(sectionText));
}

function sectionText(section: DiffSection): Buffer {
  switch (section.kind) {
    case 'lines': {
      const header = `--- ${quoteName(section.labels.expected)}\n+++ ${quoteName(section.labels.actual)}\n`;
      return Buffer.concat([encodeText(header), Buffer.from(section.hunks.map(hunkText).join(''), 'latin1')]);
    }
    case 'binary':
    case 'too-large': {
      const lead = section.kind === 'binary' ? 'Binary data differs' : 'Too large for a diff; the data differs';
      const side = (name: keyof Labels): string => `${section.labels[name]} has ${count(section.sizes[name], 'byte')}`;
      return Buffer.from(`${lead} at byte ${section.offset + 1}: ${side('expected')}, ${side('actual')}\n`);
    }
    default:
      return encodeText(`${visibleLine(pathText(section))}\n`);
  }
}

export function pathText(section: PathSection): string {
  const { path } = section;
  switch (section.kind) {
    case 'added':
    case 'missing': {
      const suffix = section.type === 'directory' ? '/' : section.type === 'symlink' ? ` -> ${section.target}` : '';
      return `${section.kind}: ${path}${suffix}`;
    }
    case 'type':
      return `changed: ${path}: a ${section.actual}, expected a ${section.expected}`;
    case 'link':
      return `link: ${path}: points to ${section.actual}, expected ${section.expected}`;
    case 'mode':
      return `mode: ${path}: ${section.isExecutable ? 'executable, expected not' : 'not executable, expected'} executable`;
    case 'content':
      return `changed: ${path}`;
  }
}

export function hunkText({ edits, trailing }: Hunk): string {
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

/** Lines that were added at the very end count against the last line that there is. */
export function firstWrongLine(hunk: Hunk | undefined): number {
  const [first, second] = hunk?.edits ?? [];
  if (!hunk || !first) return 1;
  const isAtEnd = !second && first.removed.length + hunk.trailing.length === 0;
  return Math.max(1, first.oldStart + (isAtEnd ? 0 : 1));
}
