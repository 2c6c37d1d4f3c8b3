import type { Acceptor } from '../golden/accept.ts';
import type { FinishedTest } from '../golden/written.ts';
import type { Listener, Outcome, Summary } from './results.ts';

const COUNTED_AS: Record<Outcome['status'], readonly (keyof Summary)[]> = {
  passed: ['ok'],
  accepted: ['ok', 'accepted'],
  flaky: ['ok', 'flaky'],
  xfailed: ['xfailed'],
  failed: ['failures'],
  skipped: ['skipped'],
  'not-run': ['notRun'],
};

export const STATUSES = Object.keys(COUNTED_AS) as Outcome['status'][];

/** Adds up results. */
export class Tally {
  readonly summary = {
    total: 0,
    ok: 0,
    failures: 0,
    skipped: 0,
    accepted: 0,
    flaky: 0,
    xfailed: 0,
    notRun: 0,
  } satisfies Summary;

  addTest(status: Outcome['status']): void {
    this.summary.total++;
    for (const counter of COUNTED_AS[status]) this.summary[counter]++;
  }

  addFailedSuite(): void {
    this.summary.failures++;
  }
}

/** Passes a run's events on, counts the results among them, and ends the run with its summary. */
export class RunTally {
  readonly #tally = new Tally();
  readonly #finished: FinishedTest[] = [];
  readonly #listener: Listener;
  readonly #acceptor: Acceptor | undefined;

  constructor(listener: Listener, acceptor: Acceptor | undefined) {
    this.#listener = listener;
    this.#acceptor = acceptor;
  }

  readonly emit: Listener = (event) => {
    if (event.kind === 'test-result') {
      const { test, outcome, startedMs, durationMs } = event.result;
      this.#tally.addTest(outcome.status);
      if (this.#acceptor) this.#finished.push({ test, status: outcome.status, endedMs: startedMs + durationMs });
    }
    if (event.kind === 'suite-result' && event.result.failures.length > 0) this.#tally.addFailedSuite();
    this.#listener(event);
  };

  get hasRunAll(): boolean {
    return this.#tally.summary.skipped + this.#tally.summary.notRun === 0;
  }

  /** Accepting is finished first, because that can still fail a suite. */
  async finish(durationMs: number): Promise<Summary> {
    const { warnings = [], outdated = [] } = (await this.#acceptor?.finish(this.#finished)) ?? {};
    for (const message of warnings) this.emit({ kind: 'warning', message });
    for (const [suite, failures] of outdated)
      this.emit({ kind: 'suite-result', result: { suite, failures, timings: [], workArea: undefined } });
    const { summary } = this.#tally;
    this.#listener({ kind: 'run-finished', summary, durationMs });
    return summary;
  }
}
