// Collects file changes, and decides which of them call for another run.
import { existsSync } from 'node:fs';
import { pause } from '../../process/deadline.ts';
import { Directories, mostWatches } from './directories.ts';
import type { WatchSet } from './watch-set.ts';

/** One save can be several events, and they come a little late. */
const QUIET_MS = 120;
const LONGEST_BURST_MS = 2000;

/** The files that have changed in a territory. */
export class Changes {
  readonly #directories: Directories;
  readonly #changed = new Set<string>();
  readonly #created = new Set<string>();
  #territory: WatchSet | undefined;
  #events = 0;
  #wake: (() => void) | undefined;

  constructor(missed: (message: string) => void) {
    const ignores = (path: string): boolean => this.#territory?.ignores(path) ?? false;
    const changed = (path: string, isNew: boolean): void => {
      if (isNew && !this.#changed.has(path)) this.#created.add(path);
      this.#changed.add(path);
      this.#events++;
      this.#wake?.();
    };
    this.#directories = new Directories({ ignores, changed, missed }, mostWatches());
  }

  /** What was watched before stays so. */
  cover(territory: WatchSet): void {
    this.#territory = territory;
    for (const root of territory.roots) this.#directories.add(root);
  }

  /** Resolves once something has happened since the last `take`. */
  any(): Promise<void> {
    return this.#changed.size > 0 ? Promise.resolve() : new Promise((resolve) => (this.#wake = resolve));
  }

  /** Waits for a quiet moment, and gives what has changed since the last call. What came and went does not count. */
  async take(): Promise<string[]> {
    for (let waited = 0, seen = -1; seen !== this.#events && waited < LONGEST_BURST_MS; waited += QUIET_MS) {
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

const MOST_FOLLOW_UPS = 3;

/**
 * Tells an edit that was made during a run, which calls for another, from what the tests themselves write into the
 * working directory, which would start runs for ever. A file that changes during two runs in a row is the tests'.
 */
export class SelfWriteFilter {
  readonly #writtenByTests = new Set<string>();
  #duringLastRun: ReadonlySet<string> = new Set();
  #followUps = 0;

  /** Whether what changed during a run calls for another. */
  afterRun(paths: readonly string[]): boolean {
    for (const path of paths) if (this.#duringLastRun.has(path)) this.#writtenByTests.add(path);
    this.#duringLastRun = new Set(paths);
    const again = this.#followUps < MOST_FOLLOW_UPS && paths.some((path) => !this.#writtenByTests.has(path));
    this.#followUps = again ? this.#followUps + 1 : 0;
    return again;
  }

  /** No test was running, so these are the user's. */
  whileIdle(paths: readonly string[]): void {
    for (const path of paths) this.#writtenByTests.delete(path);
  }
}
