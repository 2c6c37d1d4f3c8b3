import { lstatSync, readdirSync, type Stats } from 'node:fs';

/** Longer than a tick of the clock that stamps files. */
const TICK_S = 0.025;

/** A directory that was just made. Removing one can cost more than a small test, so one that nobody touched is kept. */
export class EmptyDirectory {
  readonly #path: string;
  readonly #made: Stats;
  readonly #madeAt = process.uptime();
  /** Whether it was last seen untouched so long after it was made that any change since shows in its time. */
  #timeTells = false;

  constructor(path: string) {
    this.#path = path;
    this.#made = lstatSync(path);
  }

  isUntouched(): boolean {
    const made = this.#made;
    const isOld = process.uptime() - this.#madeAt > TICK_S && made.ctimeMs % 1000 !== 0;
    try {
      const { ino, ctimeMs, mtimeMs, mode, uid, gid } = lstatSync(this.#path);
      if (ino !== made.ino || ctimeMs !== made.ctimeMs || mtimeMs !== made.mtimeMs) return false;
      if (mode !== made.mode || uid !== made.uid || gid !== made.gid) return false;
      if (!this.#timeTells && readdirSync(this.#path).length > 0) return false;
    } catch {
      return false;
    }
    this.#timeTells = isOld;
    return true;
  }
}
