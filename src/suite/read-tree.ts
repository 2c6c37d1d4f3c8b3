import { closeSync, constants, fstatSync, lstatSync, openSync, readlinkSync, type Dirent, type Stats } from 'node:fs';
import type { Entry, Tree } from '../compare/tree.ts';
import { readAt } from '../files/content.ts';
import { codeOf, explainingErrors } from '../files/errors.ts';
import { originalOf } from '../files/mirror.ts';
import { entriesIn, raw, statOrUndefined } from '../files/paths.ts';
import { decodeBytes } from '../text/bytes.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { globMatcher } from './glob.ts';
import type { Test } from './plan.ts';
import type { TestSettings } from './settings.ts';

/** Git keeps no empty directory, so people put this file into one. It is no part of a tree. */
export const PLACEHOLDER = '.gitkeep';

/** Node reads less than this at once. */
const TOO_LARGE = 2 ** 31;

/** The files in which macOS keeps its own data, and the bytes with which each kind starts. */
const MACOS_FILES = [
  { name: /(?:^|\/)\.DS_Store$/, start: '\0\0\0\x01Bud1' },
  { name: /(?:^|\/)\._[^/]*$/, start: '\0\x05\x16\x07' },
];

/**
 * `foo.after/`, to be compared with `actual`. Finder and archives leave their own files in it. Those are left out, unless
 * the test has such a file too: in `foo.before/`, or in `actual`.
 */
export async function readExpectedTree(source: string, { before, settings }: Test, actual: Tree): Promise<Tree> {
  const isStray = (path: string, entry: Entry): boolean =>
    !actual.has(path) &&
    entry.kind === 'file' &&
    MACOS_FILES.some(
      ({ name, start }) => name.test(path) && entry.bytes.toString('latin1', 0, start.length) === start,
    ) &&
    !(before !== undefined && statOrUndefined(`${before}/${path}`));
  return new Map([...(await readTreeUnder(source, source, settings))].filter(([path, entry]) => !isStray(path, entry)));
}

/** A test's tree, without what `--ignore-file` leaves out. */
export async function readTreeUnder(
  directory: string,
  name: string,
  { maxOutput, ignoredFiles }: Pick<TestSettings, 'maxOutput' | 'ignoredFiles'>,
): Promise<Tree> {
  if (ignoredFiles.length === 0) return readTree(directory, name, maxOutput);
  return readTree(directory, name, maxOutput, await ignoredPaths(ignoredFiles));
}

/**
 * Reads all that is below a directory, which errors call `name`. Symlinks are recorded, not followed,
 * except those in a `foo.after` that only mirror its source.
 */
export function readTree(directory: string, name: string, limit: number, isIgnored?: (path: string) => boolean): Tree {
  const tree = new Map<string, Entry>();
  const mayBeMirror = directory.endsWith('.after');
  let total = 0;

  const readFile = (path: string | Buffer): Entry => {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      const { size, mode } = fstatSync(fd);
      if ((total += size) > limit)
        throw new UserError(`${name} holds more than ${formatSize(limit)} (the limit is --max-output)`);
      if (size >= TOO_LARGE) throw new UserError(`${name} holds a file of 2 GiB or more, the limit for a tree`);
      return { kind: 'file', bytes: readAt(fd, 0, size), executable: (mode & 0o100) !== 0 };
    } finally {
      closeSync(fd);
    }
  };
  const readEntry = (found: Dirent<Buffer> | Stats, path: string | Buffer): Entry => {
    if (found.isFile()) return readFile(path);
    if (found.isSymbolicLink()) return { kind: 'symlink', target: decodeBytes(readlinkSync(path, 'buffer')) };
    return { kind: found.isDirectory() ? 'directory' : 'special file' };
  };
  const readDirectory = (prefix: string): void => {
    for (const [leaf, found] of explainingErrors(`read ${name}/${prefix}`, () => entriesIn(`${directory}/${prefix}`))) {
      const path = prefix + leaf;
      if (leaf === PLACEHOLDER || isIgnored?.(path)) continue;
      const entry = explainingErrors(`read ${name}/${path}`, () => {
        if (!mayBeMirror || !found.isSymbolicLink()) return readEntry(found, raw(`${directory}/${path}`));
        const original = raw(originalOf(directory, path));
        return readEntry(lstatSync(original), original);
      });
      tree.set(path, entry);
      if (entry.kind === 'directory') readDirectory(`${path}/`);
    }
  };
  try {
    readDirectory('');
  } catch (error) {
    if (!(error instanceof UserError) || codeOf(error.cause) !== 'ENAMETOOLONG') throw error;
    const start = [...tree.keys()].at(-1)?.slice(0, 60) ?? '';
    throw new UserError(`${name} holds a path that is longer than the system allows (PATH_MAX): ${start}...`);
  }
  return tree;
}

/** `--ignore-file`: as in git, a glob without a slash matches a name at any depth, and any other starts at the top. */
async function ignoredPaths(globs: readonly string[]): Promise<(path: string) => boolean> {
  const bare = globs.map((glob) => glob.replace(/\/+$/, ''));
  const isName = await globMatcher(bare.filter((glob) => !glob.includes('/')));
  const isPath = await globMatcher(bare.filter((glob) => glob.includes('/')).map((glob) => glob.replace(/^\.?\//, '')));
  return (path) => isName(path.slice(path.lastIndexOf('/') + 1)) || isPath(path);
}
