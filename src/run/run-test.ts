import type { Test } from '../suite/plan.ts';
import { attempt } from './attempt.ts';
import type { Listener } from './events.ts';
import type { Execution } from './execution.ts';
import { judge } from './judge/judge.ts';
import { failed, faultFrom, type Outcome, type TestResult } from './outcome.ts';
import { record, removeStaleEvidence } from './record.ts';
import type { SuiteRun } from './suite-run.ts';

export type Verdict = Pick<TestResult, 'outcome' | 'timings' | 'workArea'>;

export interface Turn {
  readonly suiteRun: SuiteRun;
  readonly slot: number;
  readonly accept: boolean;
  readonly emit: Listener;
}

/** Runs one test, in a suite that is set up, and leaves or accepts its evidence. */
export async function runTest(test: Test, { suiteRun, slot, accept, emit }: Turn): Promise<Verdict> {
  removeStaleEvidence(test, emit);
  let execution: Execution | undefined;
  try {
    execution = suiteRun.executionFor(test, slot);
    const { findings, skipReason } = await attempt(
      test,
      execution,
      { wantsTree: test.golden.after.source !== undefined, judge: (seen) => judge(test, seen) },
      emit,
    );
    const unfailed: Outcome =
      skipReason === undefined ? { status: 'passed' } : { status: 'skipped', reason: skipReason };
    const outcome = findings.length > 0 ? record(test, findings, accept, emit) : unfailed;
    const workArea = outcome.status === 'failed' && test.settings.keep ? suiteRun.keep(execution, emit) : undefined;
    return { outcome, timings: execution.timings, workArea };
  } catch (error) {
    return withoutRunning(failed(faultFrom(error)));
  } finally {
    execution?.discard();
  }
}

export function withoutRunning(outcome: Outcome): Verdict {
  return { outcome, timings: [], workArea: undefined };
}
