import {
  accessSync,
  constants,
  lstatSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  type Dirent,
  type Stats,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { decodeBytes, encodeText, hasRawBytes } from '../text/bytes.ts';
import { orUndefined } from './errors.ts';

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

/** A path, and each one that its symlinks lead to in turn, with the real paths of their directories. The last may be missing. */
export function linkChain(path: string): string[] {
  const chain: string[] = [];
  for (let next = path; ;) {
    const directory = orUndefined(() => realpathSync.native(dirname(next)));
    if (directory === undefined) return chain;
    const current = join(directory, basename(next));
    if (chain.includes(current)) return chain;
    chain.push(current);
    const target = orUndefined(() => readlinkSync(current));
    if (target === undefined) return chain;
    next = isAbsolute(target) ? target : inside(directory, target);
  }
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
