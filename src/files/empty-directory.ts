import { existsSync, lstatSync, openSync, readdirSync, readlinkSync, readSync, type Stats } from 'node:fs';

/** Longer than a tick of the clock that stamps files. */
const TICK_S = 0.025;
/** Looking at more processes costs more than a new directory. */
const MOST_LOOKS = 16;

/** A directory that was just made. Removing one can cost more than a small test, so one that nobody touched is kept. */
export class EmptyDirectory {
  readonly #path: string;
  readonly #made: Stats;
  readonly #madeAt = process.uptime();
  /** Whether it was last seen untouched so long after it was made that any change since shows in its time. */
  #timeTells = false;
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
      if (!this.#timeTells && readdirSync(this.#path).length > 0) return false;
      if (this.#mayHaveDweller()) return false;
    } catch {
      return false;
    }
    this.#timeTells = isOld;
    return true;
  }

  /** A daemon that sits in it would write into the next test's files. It has one of the ids that were given out since. */
  #mayHaveDweller(): boolean {
    const first = this.#lastPid + 1;
    const last = (this.#lastPid = lastPid());
    if (!(last >= first - 1 && last - first < MOST_LOOKS)) return true;
    // A single id was the script's own, and it has ended.
    if (last === first) return false;
    for (let pid = first; pid <= last; pid++)
      if (existsSync(`/proc/${pid}`) && readlinkSync(`/proc/${pid}/cwd`) === this.#path) return true;
    return false;
  }
}

let loadFd: number | undefined;
const loadText = Buffer.alloc(128);

/** The id of the newest process, or NaN where the system won't tell. */
function lastPid(): number {
  try {
    loadFd ??= openSync('/proc/loadavg', 'r');
    const text = loadText.toString('latin1', 0, readSync(loadFd, loadText, 0, loadText.length, 0));
    return Number(text.slice(text.lastIndexOf(' '))) || NaN;
  } catch {
    return NaN;
  }
}
