import * as c from './libc.ts';

/**
 * A brand is a soft RLIMIT_RTTIME of over a century, which limits nothing. Unlike a variable it survives `env -i` and a
 * new title, and /proc shows it even for a process that is not dumpable.
 */
const LOWEST_BRAND = 2 ** 52;
const BRANDS_PER_RUN = 2 ** 24;
const UNLIMITED = 2n ** 64n - 1n;
/** Where siginfo_t has si_pid, counted in ints. */
const SI_PID = 4;

/** The system calls with which we become the parent of every orphan among our descendants; see prctl(2). */
export class Subreaper {
  readonly #libc: c.Libc;
  readonly #session: number;
  readonly #info = new Int32Array(32);
  readonly #ourLimit = new BigUint64Array(2);
  readonly #limit = new BigUint64Array([0n, UNLIMITED]);
  readonly #firstBrand = LOWEST_BRAND + Math.floor(Math.random() * 2 ** 27) * BRANDS_PER_RUN;
  readonly canBrand: boolean;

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
    // A limit that somebody set in earnest stays.
    this.canBrand = isRead && hard === UNLIMITED && soft >= LOWEST_BRAND;
  }

  stop(): void {
    this.#libc.setSubreaper(0);
  }

  /** A child that has ended, which is left unreaped; 0 if all are running; undefined if we have no children. */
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

  /** What `start` launches, and all its descendants, carry that number. */
  branding<Result>(number: number, start: () => Result): Result {
    this.#limit[0] = BigInt(this.#firstBrand + number);
    this.#libc.setLimit(c.RLIMIT_RTTIME, this.#limit);
    try {
      return start();
    } finally {
      this.#libc.setLimit(c.RLIMIT_RTTIME, this.#ourLimit);
    }
  }

  /** What a process's limit, as /proc spells it, says: the number that it was given, or that it has our own limit. */
  readBrand(limit: string | undefined): number | 'unbranded' | undefined {
    if (limit === (this.#ourLimit[0] === UNLIMITED ? 'unlimited' : String(this.#ourLimit[0]))) return 'unbranded';
    const number = Number(limit) - this.#firstBrand;
    return number >= 0 && number < BRANDS_PER_RUN ? number : undefined;
  }
}
