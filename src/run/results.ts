import type { Change } from '../changes/change.ts';
import type { Learnt } from '../golden/accept.ts';
import { faultFrom, type Failure } from '../judge/failure.ts';
import type { Observation } from '../judge/observation.ts';
import type { LayeredEnvironment } from '../process/launcher.ts';
import type { Leftovers } from '../process/supervisor.ts';
import type { Part, Suite, Test } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';

export interface TestResult {
  readonly test: Test;
  readonly outcome: Outcome;
  /** From the start of the run. */
  readonly startedMs: number;
  readonly durationMs: number;
  readonly slot: number;
  readonly timings: readonly Timing[];
  /** What its server and hooks printed in the attempt that failed. */
  readonly logs?: readonly LogText[];
  /** Where --keep left its DATADIR. */
  readonly workArea: string | undefined;
}

export interface Timing {
  readonly script: string;
  readonly durationMs: number;
}

/** An attempt passes, fails or is skipped. A test can also have the other outcomes, which strategies and accepting give it. */
export type Outcome =
  | { readonly status: 'passed' }
  | {
      readonly status: 'failed';
      readonly failures: readonly Failure[];
      readonly hasEvidence: boolean;
      /** A broken test has none. */
      readonly changes?: readonly Change[];
      readonly review?: Review;
    }
  | {
      readonly status: 'accepted';
      readonly parts: readonly Part[];
      readonly learnt?: readonly Learnt[];
      readonly changes?: readonly Change[];
      readonly review?: Review;
    }
  /** It passed on a later try. The failures are those of the first. */
  | { readonly status: 'flaky'; readonly tries: number; readonly failures: readonly Failure[] }
  | { readonly status: 'xfailed'; readonly reason: string; readonly failures: readonly Failure[] }
  | { readonly status: 'skipped'; readonly reason: string }
  | { readonly status: 'not-run' };

/** How --review has told the user of a test already: by its differences, or as one of a count. */
export type Review = 'shown' | 'counted';

/** What one attempt found, or all the attempts of a test together. */
export interface AttemptResult {
  readonly outcome: Outcome;
  /** What the script did, if it ran to its end. Large output is valid until the test's scratch files are cleared. */
  readonly observation?: Observation;
  /** What the hooks and the server printed, if the attempt failed. */
  readonly logs: readonly LogText[];
  readonly timings: readonly Timing[];
  /** Warnings, and processes that had to be killed. */
  readonly events: readonly RunEvent[];
  /** The DATADIR and the variables of the last attempt that had any. */
  readonly dataDir?: string;
  readonly env?: LayeredEnvironment;
}

/** Joins the results of two attempts. The outcome is the later one's, and the logs are those of the last that failed. */
export function joined(earlier: AttemptResult | undefined, later: AttemptResult): AttemptResult {
  if (!earlier) return later;
  return {
    ...earlier,
    ...later,
    logs: later.outcome.status === 'failed' ? later.logs : earlier.logs,
    timings: earlier.timings.concat(later.timings),
    events: earlier.events.concat(later.events),
  };
}

/** The result of an attempt that could not begin. */
export function brokenAttempt(error: unknown): AttemptResult {
  return { outcome: failed(faultFrom(error)), logs: [], timings: [], events: [] };
}

export interface LogText {
  readonly source: string;
  readonly text: string;
}

export const PASSED: Outcome = { status: 'passed' };

export function failed(...failures: Failure[]): Outcome {
  return { status: 'failed', failures, hasEvidence: false };
}

/** The result of a test that was never started. */
export function resultWithoutRun(test: Test, outcome: Outcome): TestResult {
  return { test, outcome, startedMs: 0, durationMs: 0, slot: 0, timings: [], workArea: undefined };
}

/** What happens in a run. Apart from `test-started` and `test-ended`, events come in the serial order. */
export type RunEvent =
  | { readonly kind: 'run-started'; readonly tests: readonly Test[]; readonly launcher: string | undefined }
  | { readonly kind: 'test-started'; readonly test: Test }
  | { readonly kind: 'test-ended'; readonly result: TestResult }
  | { readonly kind: 'test-result'; readonly result: TestResult }
  | { readonly kind: 'suite-result'; readonly result: SuiteResult }
  | Notice
  | Leftovers<Test | Suite>
  | { readonly kind: 'run-finished'; readonly summary: Summary; readonly durationMs: number };

export type Listener = (event: RunEvent) => void;

/** The result of a suite's once hooks. A failed `setup-once` is reported as a failure of each test instead. */
interface SuiteResult {
  readonly suite: Suite;
  readonly failures: readonly Failure[];
  readonly timings: readonly Timing[];
  readonly workArea: string | undefined;
}

export interface Summary {
  /** The selected tests. */
  readonly total: number;
  /** Those that passed, flaky and accepted ones too. */
  readonly ok: number;
  /** Those that failed, and one for each failed `teardown-once`. */
  readonly failures: number;
  readonly skipped: number;
  readonly accepted: number;
  readonly flaky: number;
  readonly xfailed: number;
  readonly notRun: number;
}
