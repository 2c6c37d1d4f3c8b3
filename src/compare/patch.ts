import { encodeText } from '../text/bytes.ts';
import { splitLines } from '../text/lines.ts';
import { diffText, quoteName } from './diff-sections.ts';
import { hunksBetween } from './hunks.ts';
import { hasTooManyLines, TEXT_LIMIT } from './limits.ts';

export const MODES = { file: '100644', executable: '100755', symlink: '120000' } as const;

/** A file as git sees it. A symlink's bytes are its target. */
export interface Version {
  readonly mode: (typeof MODES)[keyof typeof MODES];
  readonly bytes: Buffer;
}

/** A file that is created, removed or changed. */
export interface Edit {
  readonly name: string;
  readonly before?: Version;
  readonly after?: Version;
}

const EMPTY = Buffer.alloc(0);

/** Whether hunks can hold what an edit does to the content. */
export function fitsInPatch({ before, after }: Edit): boolean {
  if (before && after?.bytes.equals(before.bytes)) return true;
  return [before, after].every(
    (side) => !side || (side.bytes.length <= TEXT_LIMIT && !side.bytes.includes(0) && !hasTooManyLines(side.bytes)),
  );
}

/** What both `patch -p0` and `git apply -p0` take for these edits. */
export function patchOf(edits: readonly Edit[]): Buffer {
  const steps = edits.flatMap(stepsOf);
  // Below a repository's top, git passes over the files that have its own headers. So all have them or none.
  const isGit = steps.some(needsGitHeader);
  return Buffer.concat(steps.flatMap((step) => [encodeText(isGit ? gitHeader(step) : ''), changedLines(step)]));
}

/** Text in which neither program finds anything to apply. */
export function asComment(text: Buffer): Buffer {
  const lines = splitLines(text.toString('latin1')).map((line) => `# ${line}`);
  return Buffer.from(lines.join(''), 'latin1');
}

/** Neither program changes a file's type in one step. */
export function stepsOf(edit: Edit): Edit[] {
  const { name, before, after } = edit;
  if (!before || !after || ![before.mode, after.mode].includes(MODES.symlink)) return [edit];
  return [
    { name, before },
    { name, after },
  ];
}

function needsGitHeader({ before, after }: Edit): boolean {
  if (before && after) return before.mode !== after.mode;
  const only = before ?? after;
  return only?.mode !== MODES.file || only.bytes.length === 0;
}

function gitHeader({ name, before, after }: Edit): string {
  // Without the hash of empty content, patch takes the removal of an empty file for a reversed patch.
  const index = !after && before?.bytes.length === 0 ? 'index e69de29..0000000\n' : '';
  return `diff --git ${quoteName(name)} ${quoteName(name)}\n${modeLines({ before, after })}${index}`;
}

export function modeLines({ before, after }: Omit<Edit, 'name'>): string {
  if (!before) return `new file mode ${after?.mode}\n`;
  if (!after) return `deleted file mode ${before.mode}\n`;
  return before.mode === after.mode ? '' : `old mode ${before.mode}\nnew mode ${after.mode}\n`;
}

function changedLines({ name, before, after }: Edit): Buffer {
  const [old, fresh] = [before?.bytes ?? EMPTY, after?.bytes ?? EMPTY];
  if (old.equals(fresh)) return EMPTY;
  const labels = { expected: before ? name : '/dev/null', actual: after ? name : '/dev/null' };
  return diffText([{ kind: 'lines', labels, hunks: hunksBetween(old, fresh) }]);
}
