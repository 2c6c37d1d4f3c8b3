// Files on disk as a patch sees them.
import { readFileSync, readlinkSync, realpathSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { MODES, type Version } from '../compare/patch.ts';
import { raw, statOrUndefined, walk } from '../files/paths.ts';

/** Undefined for anything but a file or a symlink. */
export function versionAt(path: string, stats: Stats): Version | undefined {
  if (stats.isSymbolicLink()) return { mode: MODES.symlink, bytes: readlinkSync(raw(path), 'buffer') };
  return stats.isFile() ? fileVersion(readFileSync(raw(path)), (stats.mode & 0o100) !== 0) : undefined;
}

export function fileVersion(bytes: Buffer, isExecutable: boolean): Version {
  return { mode: isExecutable ? MODES.executable : MODES.file, bytes };
}

export function versionsBelow(top: string): ReadonlyMap<string, Version | 'directory'> {
  const listing = new Map<string, Version | 'directory'>();
  for (const [path, stats] of statOrUndefined(top) ? walk(top) : []) {
    const version = stats.isDirectory() ? 'directory' : versionAt(`${top}/${path}`, stats);
    if (version) listing.set(path, version);
  }
  return listing;
}

/** An absolute path with no symlink on the way, though it may end in one. */
export function realLocationOf(path: string): string {
  return join(realpathSync.native(dirname(path)), basename(path));
}
