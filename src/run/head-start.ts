import { now } from '../process/deadline.ts';
import type { Program } from '../process/program.ts';
import type { Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Execution } from './execution.ts';
import { ScriptRun } from './script.ts';
import type { SuiteRun } from './suite-run.ts';

/** After a test that took longer there is nothing to gain, and someone may have edited the next script. */
const FRESH_MS = 20;

/** A test whose script is already running. */
export interface Started {
  readonly test: Test;
  readonly at: number;
  readonly execution: Execution;
  readonly script: Promise<ScriptRun>;
}

/**
 * In a serial run, the next test is made ready while this one runs, and is launched the moment that this one has passed.
 * The bookkeeping for both then happens beside a running script instead of between two.
 */
export class HeadStart {
  readonly #test: Test;
  readonly #suiteRun: SuiteRun;
  readonly #execution: Execution;
  readonly #program: Program | undefined;
  readonly #madeAt = now();

  /** Only for a test with nothing to do before or after its script. */
  static for(test: Test, suiteRun: SuiteRun, slot: number): HeadStart | undefined {
    const { subject, sharedHooks, ownHooks, settings, evidence } = test;
    const hooks =
      sharedHooks.setups.length + sharedHooks.teardowns.length + ownHooks.setups.length + ownHooks.teardowns.length;
    const isBare =
      hooks === 0 &&
      evidence.length === 0 &&
      !settings.cdDatadir &&
      !settings.hermetic &&
      settings.against === undefined;
    return isBare && subject.kind === 'script' ? new HeadStart(test, subject.path, suiteRun, slot) : undefined;
  }

  private constructor(test: Test, script: string, suiteRun: SuiteRun, slot: number) {
    this.#test = test;
    this.#suiteRun = suiteRun;
    this.#execution = suiteRun.executionFor(test, slot);
    this.#program = unlessFaulty(() => this.#execution.programFor(script, []));
  }

  /** Launches the test if `allowed` and all is well. If not, it starts in the usual way, which names any fault. */
  go(allowed: boolean): Started | undefined {
    const [test, execution, program, at] = [this.#test, this.#execution, this.#program, now()];
    if (allowed && program && at - this.#madeAt < FRESH_MS && unlessFaulty(() => this.#suiteRun.refresh(execution))) {
      const script = ScriptRun.start(test, program, execution, false);
      // An interrupt may leave nobody to wait for it.
      script.catch(() => {});
      return { test, at, execution, script };
    }
    void execution.endProcesses(() => {});
    return undefined;
  }
}

function unlessFaulty<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
