import { closeSync, fchmodSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeContent, type Content } from './content.ts';
import { codeOf, trying } from './errors.ts';
import { inside } from './paths.ts';

let made = 0;

/** A name beside `path` for work in progress. It says whose it is, so that a later run can tell what was abandoned. */
export function scratchBeside(path: string): string {
  return inside(dirname(path), `.cmdtest-${process.pid}-${made++}.tmp`);
}

export function isAbandonedScratch(name: string): boolean {
  const owner = /^\.cmdtest-(\d+)-\d+\.tmp$/.exec(name)?.[1];
  return owner !== undefined && isGone(Number(owner));
}

export function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Readers see the old file or the new one, whenever we are killed. A symlink is replaced, not written through. */
export function writeAtomically(path: string, content: Content, keep?: { durable: boolean; mode?: number }): void {
  const scratch = scratchBeside(path);
  trying(`write ${path}`, () => {
    const fd = openSync(scratch, 'wx');
    try {
      writeContent(fd, content);
      if (keep?.mode !== undefined) fchmodSync(fd, keep.mode);
      if (keep?.durable) fsyncSync(fd);
      renameSync(scratch, path);
    } catch (error) {
      rmSync(scratch, { force: true });
      throw error;
    } finally {
      closeSync(fd);
    }
  });
}
