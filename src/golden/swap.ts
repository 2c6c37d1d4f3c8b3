import { lstatSync, renameSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isGone, tempPathBeside } from '../files/atomic.ts';
import { inside } from '../files/paths.ts';
import { removeTree } from '../files/remove.ts';
import { asideName, parseAsideName } from '../suite/file-names.ts';

/**
 * Puts one directory in the place of another, which takes two renames. Between them the old one has a name that
 * discovery knows, so if we are killed there the test still has a tree, and the next run puts it back.
 */
export function swapDirectory(fresh: string, target: string): void {
  if (!exists(target)) return renameSync(fresh, target);
  const aside = inside(dirname(target), asideName(basename(target), process.pid));
  renameSync(target, aside);
  try {
    renameSync(fresh, target);
  } finally {
    restoreOrDiscardOld(aside, target);
  }
}

/** Removes a file or directory in such a way that it is whole for as long as it has its name. */
export function discard(path: string): void {
  if (!exists(path)) return;
  const scratch = tempPathBeside(path);
  renameSync(path, scratch);
  removeTree(scratch);
}

/** Finishes what runs that were killed left undone. Where that is not allowed, a test that lacks its tree fails. */
export function tidyLeftovers(paths: readonly string[]): void {
  for (const path of paths) {
    const aside = parseAsideName(basename(path));
    try {
      if (!aside) removeTree(path);
      else if (isGone(aside.pid)) restoreOrDiscardOld(path, inside(dirname(path), aside.name));
    } catch {
      continue;
    }
  }
}

function restoreOrDiscardOld(aside: string, target: string): void {
  if (exists(target)) discard(aside);
  else renameSync(aside, target);
}

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}
