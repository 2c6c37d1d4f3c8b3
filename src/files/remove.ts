import { chmodSync, lstatSync, rmdirSync, unlinkSync } from 'node:fs';
import { codeOf } from './errors.ts';
import { namesIn, raw } from './raw-names.ts';

/** Removes whatever is at a path, locked directories too. It never follows a symlink. */
export function removeTree(path: string): void {
  try {
    const stats = lstatSync(raw(path), { throwIfNoEntry: false });
    if (stats === undefined) return;
    if (!stats.isDirectory()) return unlinkSync(raw(path));
    if ((stats.mode & 0o700) !== 0o700) chmodSync(raw(path), 0o700);
    for (const name of namesIn(path)) removeTree(`${path}/${name}`);
    rmdirSync(raw(path));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
