// Replaces a file atomically, optionally with the owner and mode that it had.
import { chmodSync, closeSync, fsyncSync, lchownSync, lstatSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeContent, type Content } from './content.ts';
import { codeOf, explainingErrors } from './errors.ts';
import { inside, raw } from './paths.ts';

// Starts at random because in a container every run has the same PID, and the names would collide with those that a
// killed run left.
let made = Math.floor(Math.random() * 1e9);

/**
 * A temporary name in the same directory as `path`. It includes our PID, so that a later run can tell if it was
 * abandoned.
 */
export function tempPathBeside(path: string): string {
  return inside(dirname(path), `.cmdtest-${process.pid}-${made++}.tmp`);
}

export function isAbandonedScratch(name: string): boolean {
  const owner = /^\.cmdtest-(\d+)-\d+\.tmp$/.exec(name)?.[1];
  return owner !== undefined && isGone(Number(owner));
}

/**
 * Whether the process has exited. This is never called while we have temporary files of our own, so a file with our PID
 * must come from an earlier process that had the same one.
 */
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
  const scratch = tempPathBeside(path);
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

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

interface Permissions extends Owner {
  readonly mode: number;
}

/** The mode comes last, because a change of owner clears some of its bits. */
export function setPermissions(path: string, permissions: Permissions): void {
  setOwner(path, permissions);
  chmodSync(raw(path), permissions.mode);
}

/**
 * Sets as much as we are allowed to. Only root can change the owner, but anyone can change the group to one of their
 * own.
 */
export function setOwner(path: string, { uid, gid }: Owner): void {
  const now = lstatSync(raw(path));
  if (now.uid === uid && now.gid === gid) return;
  for (const owner of [uid, -1]) {
    try {
      return lchownSync(raw(path), owner, gid);
    } catch (error) {
      if (!['EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'].includes(codeOf(error) ?? '')) throw error;
    }
  }
}
