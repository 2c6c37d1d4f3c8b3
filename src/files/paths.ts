import { accessSync, constants, lstatSync, readdirSync, statSync, type Dirent, type Stats } from 'node:fs';
import { resolve } from 'node:path';
import { decodeBytes, encodeText, hasRawBytes } from '../text/bytes.ts';

/** Joins without normalising: scripts see their directory in `$0` the way the user spelled it. */
export function inside(directory: string, name: string): string {
  return directory.endsWith('/') ? directory + name : `${directory}/${name}`;
}

/** What a path leads to, or undefined if it can't be reached. */
export function statOrUndefined(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** False if either could not be reached. */
export function isSameFile(left: Stats | undefined, right: Stats | undefined): boolean {
  return left !== undefined && left.ino === right?.ino && left.dev === right.dev;
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Finds a program as a shell would. */
export function findProgram(name: string, searchPath: string | undefined): string | undefined {
  const candidates = name.includes('/') ? [name] : (searchPath ?? '').split(':').map((dir) => resolve(dir, name));
  return candidates.find((path) => statOrUndefined(path)?.isFile() && isExecutable(path));
}

/**
 * Lists a directory. Names that are not UTF-8 are preserved, provided that paths are passed to node:fs through `raw`.
 */
export function entriesIn(directory: string): [string, Dirent<Buffer>][] {
  const entries = readdirSync(encodeText(directory), { withFileTypes: true, encoding: 'buffer' });
  return entries.map((entry) => [decodeBytes(entry.name), entry]);
}

export function raw(path: string): string | Buffer {
  return hasRawBytes(path) ? encodeText(path) : path;
}

/**
 * Yields everything below `top` with its relative path, each directory before its contents. Symlinks below `top` are
 * not followed.
 */
export function* walk(top: string, prefix = ''): Generator<[string, Stats]> {
  for (const [name] of entriesIn(`${top}/${prefix}`)) {
    const stats = lstatSync(raw(`${top}/${prefix}${name}`));
    yield [prefix + name, stats];
    if (stats.isDirectory()) yield* walk(top, `${prefix}${name}/`);
  }
}
