import {
  lstatSync,
  lutimesSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  symlinkSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { setOwner, setPermissions, tempPathBeside } from '../files/atomic.ts';
import { NOTHING, readLimited } from '../files/content.ts';
import { explainingErrors, orUndefined } from '../files/errors.ts';
import { raw, walk } from '../files/paths.ts';
import { removeTree } from '../files/remove.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { discard, swapDirectory } from './swap.ts';

/** Backups are kept in memory, so that a review leaves no files of its own in the suite. */
const FILE_LIMIT = 256 * MIB;

/** A file, link or directory, by its path from what was saved: '' for that itself, and `/NAME` below it. */
type Saved = readonly { readonly path: string; readonly stats: Stats; readonly bytes: Buffer }[];

/**
 * Runs an action that changes these files and trees. Returns its result, and a function that puts them back with their
 * modes, owners and times. That function throws a UserError, and changes nothing, if that would lose a later edit.
 */
export function undoably<T>(paths: readonly string[], action: () => T): { result: T; undo: () => void } {
  let saved: Saved[] | UserError;
  try {
    saved = paths.map((path) => explainingErrors(`read ${path}`, () => save(path)));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    saved = error;
  }
  const before = paths.map(stampOfAll);
  const result = action();
  const after = paths.map(stampOfAll);

  const undo = (): void => {
    if (saved instanceof UserError) throw saved;
    const isTouched = (at: number): boolean => before[at] !== after[at];
    const edited = paths.find((path, at) => isTouched(at) && stampOfAll(path) !== after[at]);
    if (edited !== undefined) throw new UserError(`${edited} has changed since that answer`);
    for (const [at, entries] of saved.entries()) {
      const path = paths[at] as string;
      if (!isTouched(at)) continue;
      explainingErrors(`restore ${path}`, () => restore(path, entries));
      before[at] = after[at] as string;
    }
  };
  return { result, undo };
}

function entriesAt(top: string): [string, Stats][] {
  const stats = lstatSync(top, { throwIfNoEntry: false });
  const below = stats?.isDirectory() ? [...walk(top)].map(([path, each]): [string, Stats] => [`/${path}`, each]) : [];
  return stats ? [['', stats], ...below] : [];
}

function stampOfAll(top: string): string {
  return JSON.stringify(
    orUndefined(() => entriesAt(top).map(([path, { ino, size, mtimeMs, mode }]) => [path, ino, size, mtimeMs, mode])) ??
      [],
  );
}

function save(top: string): Saved {
  return entriesAt(top).map(([path, stats]) => {
    if (stats.isDirectory()) return { path, stats, bytes: NOTHING };
    return {
      path,
      stats,
      bytes: stats.isSymbolicLink() ? readlinkSync(raw(top + path), 'buffer') : readLimited(top + path, FILE_LIMIT),
    };
  });
}

function restore(top: string, entries: Saved): void {
  if (entries.length === 0) return discard(top);
  const scratch = tempPathBeside(top);
  try {
    for (const { path, stats, bytes } of entries) {
      if (stats.isDirectory()) mkdirSync(raw(scratch + path), 0o700);
      else if (stats.isSymbolicLink()) symlinkSync(bytes, raw(scratch + path));
      else writeFileSync(raw(scratch + path), bytes, { mode: 0o600 });
    }
    // Backwards, because a directory may be about to be closed to us.
    for (const { path, stats } of entries.toReversed()) {
      if (stats.isSymbolicLink()) setOwner(scratch + path, stats);
      else setPermissions(scratch + path, { uid: stats.uid, gid: stats.gid, mode: stats.mode & 0o7777 });
      lutimesSync(raw(scratch + path), stats.atimeMs / 1000, stats.mtimeMs / 1000);
    }
    if (lstatSync(top, { throwIfNoEntry: false })?.isDirectory()) swapDirectory(scratch, top);
    else renameSync(scratch, top);
  } finally {
    removeTree(scratch);
  }
}
