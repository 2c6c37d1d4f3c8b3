import { lstatSync, realpathSync, type Dirent } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import fastGlob from 'fast-glob';
import { explainingErrors } from '../../files/errors.ts';
import { inside, statOrUndefined } from '../../files/paths.ts';
import type { Listing, Lister } from '../listing.ts';

/** A glob's wildcards stop at these, so fast-glob sees a lone surrogate for each, which no decoded name holds. */
const LINE_ENDS = '\n\r\u2028\u2029';
const STAND_INS = '\udb00\udb01\udb02\udb03';
const TREE = /\.(?:before|after|after-actual)$/;

export function isNegative(glob: string): boolean {
  return glob.startsWith('!') && glob[1] !== '(';
}

/** Finds files from a suite's real directory, in the listings that the rest of discovery uses. */
export class Matcher {
  readonly #root: string;
  readonly #list: Lister;

  constructor(root: string, list: Lister) {
    this.#root = root;
    this.#list = list;
  }

  /** The files that a glob matches, as paths from the suite. */
  files(glob: string, negatives: readonly string[]): string[] {
    const readdirSync = (path: string): Dirent[] => this.#entries(shown(path));
    const fs = { readdirSync, lstatSync: (path: string) => statOrUndefined(path) ?? lstatSync(path) };
    return fastGlob
      .sync([glob, ...negatives], { cwd: this.#root, fs: fs as unknown as fastGlob.FileSystemAdapter })
      .map((path) => relative(this.#root, resolve(this.#root, shown(path))));
  }

  /** The directories that have files, and in which the glob looks for inputs. All of those may have gone. */
  directories(glob: string, negatives: readonly string[]): Set<string> {
    const anyName = fastGlob
      .generateTasks(glob)
      .flatMap(({ positive }) => positive.map((each) => (each.endsWith('**') ? each : each.replace(/[^/]*$/, '*'))));
    return new Set([...new Set(anyName)].flatMap((each) => this.files(each, negatives).map(dirname)));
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
      const kind = { isFile: () => !isDirectory, isDirectory: () => isDirectory, isSymbolicLink: () => false };
      return { name: hidden(name), ...kind } as Dirent;
    });
  }
}

/** Whether a link leads to a directory through which it was reached, so that `**` would never end. */
function leadsBack({ directory }: Listing, name: string): boolean {
  const real = (path: string): string => explainingErrors(`read ${path}`, () => realpathSync.native(path));
  const target = real(inside(directory, name));
  for (let above = directory; above !== '/'; above = dirname(above)) if (real(above) === target) return true;
  return target === '/';
}

function hidden(name: string): string {
  return name.replace(/[\n\r\u2028\u2029]/g, (end) => STAND_INS.charAt(LINE_ENDS.indexOf(end)));
}

function shown(path: string): string {
  return path.replace(/[\udb00-\udb03]/gu, (standIn) => LINE_ENDS.charAt(STAND_INS.indexOf(standIn)));
}
