import { lstatSync, realpathSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import fastGlob from 'fast-glob';
import { explainingErrors } from '../../files/errors.ts';
import { inside, statOrUndefined } from '../../files/paths.ts';
import type { Listing, Lister } from '../listing.ts';

/**
 * A glob's wildcards don't match line terminators. So fast-glob is given a lone surrogate in place of each, one that no
 * decoded name contains.
 */
const LINE_ENDS = '\n\r\u2028\u2029';
const STAND_INS = '\udb00\udb01\udb02\udb03';
const TREE = /\.(?:before|after|after-actual)$/;

type Dirent = fastGlob.Entry['dirent'];

export function isNegative(glob: string): boolean {
  return glob.startsWith('!') && glob[1] !== '(';
}

/** Matches globs from a suite's real directory. It reads the same directory listings as the rest of discovery. */
export class Matcher {
  readonly #root: string;
  readonly #list: Lister;

  constructor(root: string, list: Lister) {
    this.#root = root;
    this.#list = list;
  }

  /** The files that a glob matches, or the directories if it ends in a slash, as paths from the suite. */
  matches(glob: string, negatives: readonly string[]): string[] {
    const fs = fileSystemAdapter((directory) => this.#entries(directory));
    const onlyDirectories = glob.endsWith('/');
    const globs = [glob, ...negatives].map((each) => (onlyDirectories ? withoutEndSlash(each) : each));
    return fastGlob
      .sync(globs, { cwd: this.#root, fs, onlyDirectories })
      .map((path) => relative(this.#root, resolve(this.#root, decodeLineEnds(path))));
  }

  /**
   * The directories in which the glob looks for inputs and that still have some file, even if no input is left in them.
   */
  directories(glob: string, negatives: readonly string[]): Set<string> {
    const anyName = fastGlob
      .generateTasks(withoutEndSlash(glob))
      .flatMap(({ positive }) => positive.map((each) => (each.endsWith('**') ? each : each.replace(/[^/]*$/, '*'))));
    return new Set([...new Set(anyName)].flatMap((each) => this.matches(each, negatives).map(dirname)));
  }

  #entries(directory: string): Dirent[] {
    if (!statOrUndefined(directory)?.isDirectory()) return [];
    const listing = this.#list(directory);
    return listing.names.flatMap((name) => {
      const isLink = listing.links.has(name);
      const isDirectory = isLink
        ? statOrUndefined(inside(directory, name))?.isDirectory()
        : listing.subdirectories.has(name);
      if (isDirectory && (TREE.test(name) || (isLink && leadsBack(listing, name)))) return [];
      return direntOf(encodeLineEnds(name), isDirectory ?? false);
    });
  }
}

function withoutEndSlash(glob: string): string {
  return glob.replace(/(?<=.)\/+$/, '');
}

/** The file system as fast-glob is to see it, with symlinks already followed. */
function fileSystemAdapter(entriesIn: (directory: string) => Dirent[]): Partial<fastGlob.FileSystemAdapter> {
  function readdirSync(path: string, options: { withFileTypes: true }): Dirent[];
  function readdirSync(path: string): string[];
  function readdirSync(path: string, options?: { withFileTypes: true }): Dirent[] | string[] {
    const entries = entriesIn(decodeLineEnds(path));
    return options ? entries : entries.map(({ name }) => name);
  }
  return { readdirSync, lstatSync: (path) => statOrUndefined(path) ?? lstatSync(path) };
}

function direntOf(name: string, isDirectory: boolean): Dirent {
  return {
    name,
    isFile: () => !isDirectory,
    isDirectory: () => isDirectory,
    isSymbolicLink: () => false,
    isBlockDevice: () => false,
    isCharacterDevice: () => false,
    isFIFO: () => false,
    isSocket: () => false,
  };
}

/** Whether a symlink points to a directory through which it was reached, so that `**` would recurse for ever. */
function leadsBack({ directory }: Listing, name: string): boolean {
  const real = (path: string): string => explainingErrors(`read ${path}`, () => realpathSync.native(path));
  const target = real(inside(directory, name));
  for (let above = directory; above !== '/'; above = dirname(above)) if (real(above) === target) return true;
  return target === '/';
}

function encodeLineEnds(name: string): string {
  return name.replace(/[\n\r\u2028\u2029]/g, (end) => STAND_INS.charAt(LINE_ENDS.indexOf(end)));
}

function decodeLineEnds(path: string): string {
  return path.replace(/[\udb00-\udb03]/gu, (standIn) => LINE_ENDS.charAt(STAND_INS.indexOf(standIn)));
}
