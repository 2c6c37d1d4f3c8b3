import type { Child } from './launcher.ts';
import type { Subreaper } from './native/subreaper.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';

/** The number of the scope that started a process. `unknown` is some scope of this run, and `foreign` is none. */
export type Origin = number | 'unknown' | 'foreign';

/**
 * Our descendants. Each is, or descends from, a child that we launched or adopted, and shares that child's origin.
 * Without a subreaper nothing is adopted.
 */
export class Family {
  readonly #subreaper: Subreaper | undefined;
  readonly #table: ProcessTable;
  readonly #scopeInMarks: (marks: readonly string[]) => number | undefined;
  readonly #launched = new Map<number, number>();
  /** A child keeps its id until we reap it, so these can't go stale. */
  readonly #adopted = new Map<number, Origin>();
  /** Where an orphan without a brand comes from. Until we have once been childless, `exec` may have left us strangers. */
  #unbranded: Origin = 'foreign';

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

  /** Adopts no more. */
  disband(): void {
    this.reap();
    this.#subreaper?.stop();
    process.off('SIGCHLD', this.reap);
  }

  /** A brand shows in `ulimit -a`, so a command that has no other process to be told from goes without. */
  launch(scope: number, spawn: () => Child): Child {
    const subreaper = this.#subreaper;
    if (!subreaper) return spawn();
    const isAlone = subreaper.peek() === undefined;
    if (isAlone) this.#unbranded = scope;
    else if (!subreaper.canBrand && this.#unbranded !== scope && this.#unbranded !== 'foreign')
      this.#unbranded = 'unknown';
    const child = isAlone || !subreaper.canBrand ? spawn() : subreaper.branding(scope, spawn);
    if (child.pid !== undefined) this.#launched.set(child.pid, scope);
    return child;
  }

  /** The launcher has reaped this child. */
  ended(pid: number): void {
    this.#launched.delete(pid);
    this.reap();
  }

  /** Does what init would: to `kill -0`, a zombie is alive. */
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
    // It hides those behind it. For one that we launched, `ended` is about to bring us back here.
    if (first && !this.#launched.has(first)) this.#table.children().forEach(reapOrphan);
  };

  /** The origins of the adopted children. This is cheap, and one system call where we have no children. */
  orphans(): Origin[] {
    if (this.#subreaper?.peek() === undefined) return [];
    this.reap();
    return this.#table
      .children()
      .filter((pid) => this.#isOrphan(pid))
      .map((pid) => this.#originOfChild(pid));
  }

  /** Gives the origin of any process in that listing. */
  tracer(all: readonly LiveProcess[]): (process: LiveProcess) => Origin {
    const byId = new Map(all.map((each) => [each.pid, each]));
    return (start) => {
      let at: LiveProcess | undefined = start;
      // Counted, because a listing is not made in one instant and so may hold a circle.
      for (let steps = all.length; this.#subreaper && at && steps > 0; steps--) {
        if (at.parent === process.pid) return this.#originOfChild(at.pid);
        at = byId.get(at.parent);
      }
      return 'foreign';
    };
  }

  /** Commands get sessions of their own. So a child in ours is Node's to reap, or was there before us. */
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
    const brand = this.#subreaper?.readBrand(this.#table.realTimeLimitOf(pid));
    if (typeof brand === 'number') return brand;
    const marked = this.#scopeInMarks(this.#table.marksOf(pid) ?? []);
    return marked ?? (brand === 'unbranded' || this.#unbranded === 'foreign' ? this.#unbranded : 'unknown');
  }
}
