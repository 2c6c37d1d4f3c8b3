import { chmodSync, lstatSync, renameSync, rmdirSync, unlinkSync } from 'node:fs';
import { codeOf } from './errors.ts';
import { entriesIn, raw } from './paths.ts';

/** A directory that is this many bytes below the top is moved up, so that no path grows past PATH_MAX. */
const MAX_DEPTH_BYTES = 400;

interface Removal {
  readonly top: string;
  /** Directories that were moved up, and are still to be removed. */
  readonly moved: string[];
}

/**
 * Removes whatever is at a path, including directories without permissions. It never follows a symlink or enters a
 * mount point. If it meets a mount point, it removes everything else and then throws.
 */
export function removeTree(path: string): void {
  const stats = lstatSync(raw(path), { throwIfNoEntry: false });
  if (stats === undefined) return;
  const [mount] = remove(path, stats.isDirectory(), { top: path, moved: [] });
  if (mount === undefined) return;
  throw Object.assign(new Error(`${mount} is a mount point, whose files were left alone; unmount it`), {
    code: 'MOUNT_POINT',
  });
}

/** Returns the mount points that it met. */
function remove(path: string, isDirectory: boolean, removal: Removal): string[] {
  try {
    if (!isDirectory) unlinkSync(raw(path));
    else if (!removeIfEmpty(path)) return removeFull(path, removal);
  } catch (error) {
    if (codeOf(error) === 'EBUSY') return [path];
    if (codeOf(error) !== 'ENOENT') throw error;
  }
  return [];
}

/**
 * rmdir fails with EBUSY on a mount point, empty or not. That also detects bind mounts, which comparing device numbers
 * would miss.
 */
function removeIfEmpty(path: string): boolean {
  try {
    rmdirSync(raw(path));
    return true;
  } catch (error) {
    if (codeOf(error) === 'ENOTEMPTY' || codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function removeFull(path: string, removal: Removal): string[] {
  if ((lstatSync(raw(path)).mode & 0o700) !== 0o700) chmodSync(raw(path), 0o700);
  const { top, moved } = removal;
  if (Buffer.byteLength(path.slice(top.length)) > MAX_DEPTH_BYTES) {
    const fresh = `${top}/.cmdtest-${process.pid}-${Date.now()}-${moved.length}`;
    renameSync(raw(path), raw(fresh));
    moved.push(fresh);
    return [];
  }
  const mounts = entriesIn(path).flatMap(([name, entry]) => remove(`${path}/${name}`, entry.isDirectory(), removal));
  if (path === top) for (const directory of moved) mounts.push(...remove(directory, true, removal));
  if (mounts.length === 0) rmdirSync(raw(path));
  return mounts;
}
