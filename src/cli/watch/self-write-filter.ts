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
