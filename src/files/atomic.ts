import { closeSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeContent, type Content } from './content.ts';
import { codeOf, explainingErrors } from './errors.ts';
import { inside } from './paths.ts';
import { setPermissions, type Permissions } from './permissions.ts';

// In a container every run has the same PID, so that alone would name what a killed run left.
let made = Math.floor(Math.random() * 1e9);

/** A name beside `path` for work in progress. It says whose it is, so that a later run can tell what was abandoned. */
export function scratchBeside(path: string): string {
  return inside(dirname(path), `.cmdtest-${process.pid}-${made++}.tmp`);
}

export function isAbandonedScratch(name: string): boolean {
  const owner = /^\.cmdtest-(\d+)-\d+\.tmp$/.exec(name)?.[1];
  return owner !== undefined && isGone(Number(owner));
}

/** We never ask while we have work in progress, so what bears our own PID is from an earlier process that had it. */
export function isGone(pid: number): boolean {
  if (pid === process.pid) return true;
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Readers see the old file or the new one, whenever we are killed. A symlink is replaced, not written through. */
export function writeAtomically(
  path: string,
  content: Content,
  keep?: { durable: boolean; permissions?: Permissions },
): void {
  const scratch = scratchBeside(path);
  explainingErrors(`write ${path}`, () => {
    const fd = openSync(scratch, 'wx', keep?.permissions ? 0o600 : 0o666);
    try {
      writeContent(fd, content);
      if (keep?.permissions) setPermissions(scratch, keep.permissions);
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
