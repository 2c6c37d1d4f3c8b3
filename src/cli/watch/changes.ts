import { existsSync } from 'node:fs';
import { pause } from '../../process/deadline.ts';
import { Directories } from './directories.ts';
import { mostWatches } from './limits.ts';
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
