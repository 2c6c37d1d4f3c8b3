// Collects file changes, and decides which of them call for another run.
import { existsSync } from 'node:fs';
import { pause } from '../../process/deadline.ts';
import { Directories, maxWatches } from './directories.ts';
import type { WatchSet } from './watch-set.ts';

/** Saving one file can cause several events, and they arrive a little late. */
const QUIET_MS = 120;
const MAX_BURST_MS = 2000;

/** Collects the files of a WatchSet that have changed. */
export class Changes {
  readonly #directories: Directories;
  readonly #changed = new Set<string>();
  readonly #created = new Set<string>();
  #watchSet: WatchSet | undefined;
  #events = 0;
  #wake: (() => void) | undefined;

  constructor(missed: (message: string) => void) {
    const ignores = (path: string): boolean => this.#watchSet?.ignores(path) ?? false;
    const changed = (path: string, isNew: boolean): void => {
      if (isNew && !this.#changed.has(path)) this.#created.add(path);
      this.#changed.add(path);
      this.#events++;
      this.#wake?.();
    };
    this.#directories = new Directories({ ignores, changed, missed }, maxWatches());
  }

  /** Starts to watch these roots. Those of earlier calls are still watched. */
  watch(watchSet: WatchSet): void {
    this.#watchSet = watchSet;
    for (const root of watchSet.roots) this.#directories.add(root);
  }

  /** Resolves once something has happened since the last `take`. */
  any(): Promise<void> {
    return this.#changed.size > 0 ? Promise.resolve() : new Promise((resolve) => (this.#wake = resolve));
  }

  /**
   * Waits until the events stop, and returns the paths that changed since the last call. A file that was created and
   * then removed is left out.
   */
  async take(): Promise<string[]> {
    for (let waited = 0, seen = -1; seen !== this.#events && waited < MAX_BURST_MS; waited += QUIET_MS) {
      seen = this.#events;
      await pause(QUIET_MS);
    }
    const paths = [...this.#changed].filter((path) => !this.#created.has(path) || existsSync(path));
    this.#changed.clear();
    this.#created.clear();
    return paths;
  }

  close(): void {
    this.#directories.close();
  }
}

const MAX_FOLLOW_UPS = 3;

/**
 * Tells the user's edits during a run from files that the tests write into the working directory. An edit calls for
 * another run, but the tests' own writes would start runs for ever. A file that changes during two runs in a row is
 * taken to be written by the tests.
 */
export class SelfWriteFilter {
  readonly #writtenByTests = new Set<string>();
  #duringLastRun: ReadonlySet<string> = new Set();
  #followUps = 0;

  /** Whether what changed during a run calls for another. */
  afterRun(paths: readonly string[]): boolean {
    for (const path of paths) if (this.#duringLastRun.has(path)) this.#writtenByTests.add(path);
    this.#duringLastRun = new Set(paths);
    const again = this.#followUps < MAX_FOLLOW_UPS && paths.some((path) => !this.#writtenByTests.has(path));
    this.#followUps = again ? this.#followUps + 1 : 0;
    return again;
  }

  /** No test was running, so the user made these changes. */
  whileIdle(paths: readonly string[]): void {
    for (const path of paths) this.#writtenByTests.delete(path);
  }
}
