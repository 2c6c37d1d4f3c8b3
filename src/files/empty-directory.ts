import { existsSync, lstatSync, openSync, readdirSync, readSync, statSync, type Stats } from 'node:fs';
import { isSameFile } from './paths.ts';

/** Longer than one tick of the clock that the kernel uses for file timestamps. */
const TICK_S = 0.025;
/** Checking more processes than this costs more than making a new directory. */
const MAX_PIDS_CHECKED = 16;

/**
 * Tells whether a newly made directory is still untouched, and so can be reused. Removing it can take longer than a
 * small test.
 */
export class EmptyDirectory {
  readonly #path: string;
  readonly #made: Stats;
  readonly #madeAt = process.uptime();
  /**
   * True once it has been seen untouched more than a clock tick after it was made. From then on, any change alters its
   * timestamps.
   */
  #timestampsSuffice = false;
  #lastPid = lastPid();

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
      if (!this.#timestampsSuffice && readdirSync(this.#path).length > 0) return false;
      if (this.#mayBeInUse()) return false;
    } catch {
      return false;
    }
    this.#timestampsSuffice = isOld;
    return true;
  }

  /**
   * A daemon with this as its working directory would write into the next test's files. Only PIDs that were allocated
   * since the last check can be one.
   */
  #mayBeInUse(): boolean {
    const first = this.#lastPid + 1;
    const last = (this.#lastPid = lastPid());
    if (!(last >= first - 1 && last - first < MAX_PIDS_CHECKED)) return true;
    // If only one PID was allocated, it was the script's, and that has exited.
    if (last === first) return false;
    for (let pid = first; pid <= last; pid++) {
      // A zombie is still in /proc, but has no working directory.
      if (existsSync(`/proc/${pid}`) && isSameFile(statSync(`/proc/${pid}/cwd`, { throwIfNoEntry: false }), this.#made))
        return true;
    }
    return false;
  }
}

let loadFd: number | undefined;
const loadText = Buffer.alloc(128);

/** The most recently allocated PID, or NaN if the system doesn't show it. */
function lastPid(): number {
  try {
    loadFd ??= openSync('/proc/loadavg', 'r');
    const text = loadText.toString('latin1', 0, readSync(loadFd, loadText, 0, loadText.length, 0));
    return Number(text.slice(text.lastIndexOf(' '))) || NaN;
  } catch {
    return NaN;
  }
}
