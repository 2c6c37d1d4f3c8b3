import { existsSync, mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { reasonOf, explainingErrors } from './errors.ts';
import { removeTree } from './remove.ts';

/** Makes temporary directories, and remembers them until they are removed. */
export class TempDirs {
  readonly #parent: string;
  readonly #made = new Set<string>();
  #scratch: string | undefined;
  #files = 0;

  constructor(parent: string) {
    this.#parent = parent;
  }

  /** Makes a directory, and returns its absolute path with symlinks resolved. */
  make(parent = this.#parent): string {
    const path = explainingErrors(`make a temporary directory in ${parent}`, () =>
      mkdtempSync(`${realpathSync.native(parent)}/cmdtest-`),
    );
    this.#made.add(path);
    return path;
  }

  /** The same, with a random name that the caller has chosen. */
  makeNamed(name: string, parent: string): string {
    return explainingErrors(`make a temporary directory in ${parent}`, () => {
      const path = join(realpathSync.native(parent), name);
      mkdirSync(path, 0o700);
      this.#made.add(path);
      return path;
    });
  }

  /**
   * A directory for cmdtest's own files. Don't store the result: a test may delete the directory, and then this makes a
   * new one.
   */
  readonly scratch = (): string => {
    if (this.#scratch === undefined || !existsSync(this.#scratch)) this.#scratch = this.make();
    return this.#scratch;
  };

  readonly scratchFile = (): string => `${this.scratch()}/file-${this.#files++}`;

  /** Exempts a directory from `removeAll`. */
  keep(path: string): void {
    this.#made.delete(path);
  }

  /** Returns a warning for each directory that could not be removed. */
  removeAll(): string[] {
    const warnings: string[] = [];
    for (const path of this.#made) {
      try {
        removeTree(path);
      } catch (error) {
        warnings.push(`cannot remove ${path}: ${reasonOf(error)}`);
      }
    }
    this.#made.clear();
    return warnings;
  }
}
