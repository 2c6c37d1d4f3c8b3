import type { Test } from '../suite/plan.ts';
import { attempt, type Attempt } from './attempt.ts';
import type { Caller } from './environment.ts';
import type { Listener } from './events.ts';
import type { Execution } from './execution.ts';
import type { Started } from './head-start.ts';
import type { Examiner } from './play.ts';
import type { SuiteRun } from './suite-run.ts';

/** The attempts that go into one test's result, each from a fresh DATADIR. It holds their output until `discard`. */
export class Trial {
  readonly executions: Execution[] = [];
  readonly #suiteRun: SuiteRun;
  readonly #slot: number;
  readonly #emit: Listener;
  #started: Started | undefined;

  constructor(suiteRun: SuiteRun, slot: number, emit: Listener, started: Started | undefined) {
    this.#started = started;
    this.#suiteRun = suiteRun;
    this.#slot = slot;
    this.#emit = emit;
  }

  get caller(): Caller {
    return this.#suiteRun.caller;
  }

  attempt(test: Test, examiner: Examiner): Promise<Attempt> {
    const started = this.#started;
    this.#started = undefined;
    const execution = started?.execution ?? this.#suiteRun.refresh(this.#suiteRun.executionFor(test, this.#slot));
    this.executions.push(execution);
    return attempt(test, execution, examiner, this.#emit, started?.script);
  }

  warn(message: string): void {
    this.#emit({ kind: 'warning', message });
  }

  /** Saves the last DATADIR for the user, and says where. */
  keep(): string | undefined {
    const last = this.executions.at(-1);
    return last && this.#suiteRun.keep(last, this.#emit);
  }

  discard(): void {
    for (const execution of this.executions) execution.discard();
  }
}
