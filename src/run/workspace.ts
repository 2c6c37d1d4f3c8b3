import { chmodSync, lstatSync, mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { copyInto } from '../files/copy.ts';
import { EmptyDirectory } from '../files/empty-directory.ts';
import { codeOf, explainingErrors } from '../files/errors.ts';
import { removeTree } from '../files/remove.ts';
import type { TempDirs } from '../files/temp-dirs.ts';
import type { Suite } from '../suite/plan.ts';
import { runsInParallel } from './schedule/constraints.ts';

/**
 * A suite's temporary directory:
 *
 *     common/        COMMONDIR
 *     data/          the once hooks' DATADIR; in a serial run also each test's, so that stored paths stay valid
 *     once/          in a serial run, what setup-once left, while the tests have its place
 *     env-N          the $CMDTEST_ENV of the setups in slot N, once they write to it
 *     job-N/home/    under --hermetic, the HOME of the test in slot N; likewise tmp/
 *
 * In a parallel run each slot has its `data/` in a directory beside this one, so that its path is just as long.
 */
export class Workspace {
  readonly commonDir: string;
  readonly onceDataDir: string;
  readonly #top: string;
  readonly #tempDirs: TempDirs;
  readonly #sharing: 'shared' | 'serial' | 'parallel';
  readonly #empty = new Map<string, EmptyDirectory>();
  readonly #slotTops = new Map<number, string>();
  /** What each test's DATADIR starts as. */
  #template: string | undefined;
  #keepOnceAs: string | undefined;

  constructor(suite: Suite, tempDirs: TempDirs) {
    this.#tempDirs = tempDirs;
    this.#top = tempDirs.make(suite.settings.tempdir);
    this.#sharing = suite.settings.sharedDatadir ? 'shared' : runsInParallel(suite) ? 'parallel' : 'serial';
    this.commonDir = `${this.#top}/common`;
    this.onceDataDir = `${this.#top}/data`;
    for (const path of [this.commonDir, this.onceDataDir]) explainingErrors(`make ${path}`, () => mkdirSync(path));
    this.#empty.set(this.onceDataDir, new EmptyDirectory(this.onceDataDir));
  }

  /** To be called after `setup-once`, if there is one. */
  keepAsTemplate(): void {
    if (this.#sharing === 'shared' || !isDirectory(this.onceDataDir)) return;
    const template = this.#sharing === 'serial' ? `${this.#top}/once` : this.onceDataDir;
    explainingErrors(`set ${this.onceDataDir} aside`, () => renameSync(this.onceDataDir, template));
    this.#template = template;
  }

  /** Gives the directory of `setup-once` back, for `teardown-once`. */
  restoreTemplate(): void {
    const template = this.#template;
    if (this.#sharing !== 'serial') return;
    explainingErrors(`restore ${this.onceDataDir}`, () => {
      this.#makeEmpty(this.onceDataDir);
      if (template !== undefined) renameSync(template, this.onceDataDir);
    });
  }

  dataDirOf(slot: number): string {
    if (this.#sharing !== 'parallel') return this.onceDataDir;
    const top = this.#slotTops.get(slot) ?? this.#tempDirs.make(dirname(this.#top));
    this.#slotTops.set(slot, top);
    return `${top}/data`;
  }

  /** Makes a slot's DATADIR ready for a test. Whatever the last test left there goes now. */
  refresh(path: string): void {
    const template = this.#template;
    explainingErrors(`prepare DATADIR ${path}`, () => {
      if (this.#sharing !== 'shared' || !isDirectory(path)) this.#makeEmpty(path);
      if (template === undefined) return;
      copyInto(template, path);
      chmodSync(path, lstatSync(template).mode);
    });
  }

  /** The directory that holds it all, and where in that a serial run keeps what `setup-once` left. */
  get directories(): { top: string; template: string } {
    return { top: this.#top, template: `${this.#top}/once` };
  }

  exportsFile(slot: number): string {
    return `${this.#top}/env-${slot}`;
  }

  /** HOME and TMPDIR for the test in this slot, or with 0 for the once hooks. */
  privateDirs(slot: number): { HOME: string; TMPDIR: string } {
    return { HOME: `${this.#top}/job-${slot}/home`, TMPDIR: `${this.#top}/job-${slot}/tmp` };
  }

  freshPrivateDirs(slot: number): { HOME: string; TMPDIR: string } {
    const dirs = this.privateDirs(slot);
    for (const path of Object.values(dirs)) explainingErrors(`prepare ${path}`, () => this.#makeEmpty(path));
    return dirs;
  }

  /** Saves a DATADIR from removal. Returns the directory that will hold it as `data`. */
  keep(dataDir: string, stillInUse = this.#sharing === 'shared'): string {
    if (stillInUse) return (this.#keepOnceAs ??= this.#makeWorkArea());
    const workArea = this.#makeWorkArea();
    moveInto(workArea, dataDir);
    return workArea;
  }

  remove(): void {
    if (this.#keepOnceAs !== undefined) moveInto(this.#keepOnceAs, this.onceDataDir);
    for (const top of [this.#top, ...this.#slotTops.values()]) removeIfPossible(top);
  }

  #makeWorkArea(): string {
    const workArea = this.#tempDirs.make(dirname(this.#top));
    this.#tempDirs.keep(workArea);
    return workArea;
  }

  #makeEmpty(path: string): void {
    if (this.#empty.get(path)?.isUntouched()) return;
    try {
      rmdirSync(path);
      mkdirSync(path);
    } catch {
      // The test may have done anything to DATADIR, and to the directories around it.
      for (const directory of new Set([this.#top, this.commonDir, dirname(path)])) ensureDirectory(directory);
      discardSoon(path);
      mkdirSync(path);
    }
    this.#empty.set(path, new EmptyDirectory(path));
  }
}

/** Frees a path at once, and removes what was there while the next script runs. What won't go is left for `remove`. */
function discardSoon(path: string): void {
  const aside = `${path}.old`;
  try {
    renameSync(path, aside);
  } catch {
    return removeTree(path);
  }
  setImmediate(() => removeIfPossible(aside));
}

function removeIfPossible(path: string): void {
  try {
    removeTree(path);
  } catch {
    // A daemon may still be writing there. The end of the run tries again, and warns.
  }
}

function isDirectory(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

function ensureDirectory(path: string): void {
  if (isDirectory(path)) return;
  removeTree(path);
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

function moveInto(workArea: string, dataDir: string): void {
  explainingErrors(`keep ${dataDir}`, () => {
    try {
      // Moving a directory to another parent writes to it.
      if (isDirectory(dataDir)) chmodSync(dataDir, lstatSync(dataDir).mode | 0o200);
      renameSync(dataDir, `${workArea}/data`);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
  });
}
