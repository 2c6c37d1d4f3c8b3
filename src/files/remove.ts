import { chmodSync, lstatSync, rmdirSync, unlinkSync } from 'node:fs';
import { codeOf } from './errors.ts';
import { entriesIn, raw } from './raw-names.ts';

/** Removes whatever is at a path, locked directories too. It never follows a symlink. */
export function removeTree(path: string): void {
  const stats = lstatSync(raw(path), { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (!stats.isDirectory()) return unlessGone(() => unlinkSync(raw(path)));
  unlessGone(() => {
    if ((stats.mode & 0o700) !== 0o700) chmodSync(raw(path), 0o700);
    for (const [name, entry] of entriesIn(path)) {
      if (entry.isDirectory()) removeTree(`${path}/${name}`);
      else unlessGone(() => unlinkSync(raw(`${path}/${name}`)));
    }
    rmdirSync(raw(path));
  });
}

function unlessGone(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
