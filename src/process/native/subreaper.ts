import * as c from './libc.ts';

/**
 * A tag tells which scope started a process. It is stored as a soft RLIMIT_RTTIME of over a century, which is inherited
 * and limits nothing. Unlike an environment variable it survives `env -i` and a change of process title, and /proc
 * shows it even for a process that is not dumpable.
 */
const LOWEST_TAG = 2 ** 52;
const TAGS_PER_RUN = 2 ** 24;
const UNLIMITED = 2n ** 64n - 1n;
/** The offset of si_pid in siginfo_t, counted in ints. */
const SI_PID = 4;

/** Makes cmdtest the parent of every orphan among its descendants; see PR_SET_CHILD_SUBREAPER in prctl(2). */
export class Subreaper {
  readonly #libc: c.Libc;
  readonly #session: number;
  readonly #info = new Int32Array(32);
  readonly #ourLimit = new BigUint64Array(2);
  readonly #limit = new BigUint64Array([0n, UNLIMITED]);
  readonly #firstTag = LOWEST_TAG + Math.floor(Math.random() * 2 ** 27) * TAGS_PER_RUN;
  readonly canTag: boolean;

  /** Undefined where koffi does not load, or the system refuses. */
  static async start(): Promise<Subreaper | undefined> {
    const libc = await c.loadLibc().catch(() => undefined);
    return libc?.setSubreaper(1) === 0 ? new Subreaper(libc) : undefined;
  }

  private constructor(libc: c.Libc) {
    this.#libc = libc;
    this.#session = libc.getsid(0);
    const isRead = libc.getLimit(c.RLIMIT_RTTIME, this.#ourLimit) === 0;
    const [soft = 0n, hard] = this.#ourLimit;
    // Don't overwrite a real limit that somebody has set.
    this.canTag = isRead && hard === UNLIMITED && soft >= LOWEST_TAG;
  }

  stop(): void {
    this.#libc.setSubreaper(0);
  }

  /**
   * Returns the PID of a child that has exited, without reaping it. Returns 0 if all are running, and undefined if
   * there are none.
   */
  peek(): number | undefined {
    this.#info[SI_PID] = 0;
    return this.#libc.waitAny(this.#info, c.WEXITED | c.WNOHANG | c.WNOWAIT) < 0 ? undefined : this.#info[SI_PID];
  }

  reap(pid: number): boolean {
    return this.#libc.waitpid(pid, this.#info, c.WNOHANG) === pid;
  }

  isInOurSession(pid: number): boolean {
    return this.#libc.getsid(pid) === this.#session;
  }

  /** Tags the process that `start` launches, and so all its descendants, with this number. */
  withTag<Result>(number: number, start: () => Result): Result {
    this.#limit[0] = BigInt(this.#firstTag + number);
    this.#libc.setLimit(c.RLIMIT_RTTIME, this.#limit);
    try {
      return start();
    } finally {
      this.#libc.setLimit(c.RLIMIT_RTTIME, this.#ourLimit);
    }
  }

  /**
   * Decodes a limit as /proc shows it. Returns the tag's number, or `untagged` if the process has the same limit as
   * cmdtest.
   */
  readTag(limit: string | undefined): number | 'untagged' | undefined {
    if (limit === (this.#ourLimit[0] === UNLIMITED ? 'unlimited' : String(this.#ourLimit[0]))) return 'untagged';
    const number = Number(limit) - this.#firstTag;
    return number >= 0 && number < TAGS_PER_RUN ? number : undefined;
  }
}
