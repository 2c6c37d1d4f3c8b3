import type { Child } from './launcher.ts';
import type { Subreaper } from './native/subreaper.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';

/**
 * The number of the scope that started a process. `unknown` means that this run started it, but we can't tell in which
 * scope. `foreign` means that this run didn't start it.
 */
export type Origin = number | 'unknown' | 'foreign';

/**
 * Tracks which scope each of cmdtest's descendants came from. A descendant has the origin of its ancestor among our
 * direct children, which we either launched or adopted as an orphan. Orphans are adopted only with a subreaper.
 */
export class Descendants {
  readonly #subreaper: Subreaper | undefined;
  readonly #table: ProcessTable;
  readonly #scopeInMarks: (marks: readonly string[]) => number | undefined;
  readonly #launched = new Map<number, number>();
  /** A child keeps its PID until we reap it, so these entries can't go stale. */
  readonly #adopted = new Map<number, Origin>();
  /**
   * The origin of an orphan that has no tag (see Subreaper). It stays `foreign` until we have once had no children,
   * because a process that started cmdtest with `exec` may have left its own children to us.
   */
  #untagged: Origin = 'foreign';

  constructor(
    subreaper: Subreaper | undefined,
    table: ProcessTable,
    scopeInMarks: (marks: readonly string[]) => number | undefined,
  ) {
    this.#subreaper = subreaper;
    this.#table = table;
    this.#scopeInMarks = scopeInMarks;
    if (subreaper) process.on('SIGCHLD', this.reap);
  }

  /** Stops adopting orphans. */
  stop(): void {
    this.reap();
    this.#subreaper?.stop();
    process.off('SIGCHLD', this.reap);
  }

  /** A tag is visible in `ulimit -a`, so a command is tagged only if we have other children to tell it apart from. */
  launch(scope: number, spawn: () => Child): Child {
    const subreaper = this.#subreaper;
    if (!subreaper) return spawn();
    const isAlone = subreaper.peek() === undefined;
    if (isAlone) this.#untagged = scope;
    else if (!subreaper.canTag && this.#untagged !== scope && this.#untagged !== 'foreign') this.#untagged = 'unknown';
    const child = isAlone || !subreaper.canTag ? spawn() : subreaper.withTag(scope, spawn);
    if (child.pid !== undefined) this.#launched.set(child.pid, scope);
    return child;
  }

  /** Call this when the launcher has reaped a child. */
  ended(pid: number): void {
    this.#launched.delete(pid);
    this.reap();
  }

  /** Reaps orphans that have exited, as init would. Otherwise `kill -0` would report the zombies as alive. */
  readonly reap = (): void => {
    const subreaper = this.#subreaper;
    if (!subreaper) return;
    const reapOrphan = (pid: number): boolean => {
      const isReaped = this.#isOrphan(pid) && subreaper.reap(pid);
      if (isReaped) this.#adopted.delete(pid);
      return isReaped;
    };
    let first = subreaper.peek();
    while (first && reapOrphan(first)) first = subreaper.peek();
    // `peek` shows only the first zombie, so one that isn't ours to reap hides the rest. If we launched it, `ended`
    // will call this again shortly. Otherwise check every child.
    if (first && !this.#launched.has(first)) this.#table.children().forEach(reapOrphan);
  };

  /** The origins of the adopted children. This is cheap: a single system call if we have no children. */
  orphans(): Origin[] {
    if (this.#subreaper?.peek() === undefined) return [];
    this.reap();
    return this.#table
      .children()
      .filter((pid) => this.#isOrphan(pid))
      .map((pid) => this.#originOfChild(pid));
  }

  /** Returns a function that gives the origin of any process in this listing. */
  originFinder(all: readonly LiveProcess[]): (process: LiveProcess) => Origin {
    const byId = new Map(all.map((each) => [each.pid, each]));
    return (start) => {
      let at: LiveProcess | undefined = start;
      // The steps are limited because a listing isn't atomic, so its parent links may form a cycle.
      for (let steps = all.length; this.#subreaper && at && steps > 0; steps--) {
        if (at.parent === process.pid) return this.#originOfChild(at.pid);
        at = byId.get(at.parent);
      }
      return 'foreign';
    };
  }

  /**
   * Every command gets its own session. So a child in our session was either started by Node, which will reap it, or
   * existed before cmdtest did.
   */
  #isOrphan(pid: number): boolean {
    return !this.#launched.has(pid) && this.#subreaper?.isInOurSession(pid) === false;
  }

  #originOfChild(pid: number): Origin {
    if (!this.#isOrphan(pid)) return this.#launched.get(pid) ?? 'foreign';
    const origin = this.#adopted.get(pid) ?? this.#identify(pid);
    if (origin !== 'unknown') this.#adopted.set(pid, origin);
    return origin;
  }

  #identify(pid: number): Origin {
    const tag = this.#subreaper?.readTag(this.#table.realTimeLimitOf(pid));
    if (typeof tag === 'number') return tag;
    const marked = this.#scopeInMarks(this.#table.marksOf(pid) ?? []);
    return marked ?? (tag === 'untagged' || this.#untagged === 'foreign' ? this.#untagged : 'unknown');
  }
}
