import { constants, copyFileSync } from 'node:fs';
import { writeAtomically } from '../files/atomic.ts';
import type { Content } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { statOrUndefined } from '../files/paths.ts';
import { removeTree } from '../files/remove.ts';
import type { TempDirs } from '../files/temp-dirs.ts';
import { Capture } from './capture.ts';

/** Captured output and temporary files. They outlive an attempt, so that its output can be compared and recorded. */
export class Scratch {
  readonly #tempDirs: TempDirs;
  #captures: Capture[] = [];
  #files: string[] = [];

  constructor(tempDirs: TempDirs) {
    this.#tempDirs = tempDirs;
  }

  capture(name: string, limit: number): Capture {
    const capture = new Capture(name, limit, this.#tempDirs.scratchFile);
    this.#captures.push(capture);
    return capture;
  }

  /** A name for a file that is not there yet. */
  path(): string {
    const path = this.#tempDirs.scratchFile();
    this.#files.push(path);
    return path;
  }

  fileWith(content: Content): string {
    const path = this.path();
    writeAtomically(path, content);
    return path;
  }

  /** A copy of a user's file. Anything but a regular file, such as /dev/null, is given back as it is. */
  copyOf(original: string): string {
    if (!statOrUndefined(original)?.isFile()) return original;
    const path = this.path();
    explainingErrors(`read ${original}`, () =>
      copyFileSync(original, path, constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL),
    );
    return path;
  }

  clear(): void {
    for (const capture of this.#captures) capture.discard();
    for (const path of this.#files) removeTree(path);
    this.#captures = [];
    this.#files = [];
  }
}
