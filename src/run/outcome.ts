import type { Failure } from '../judge/failure.ts';
import type { Part, Test } from '../suite/plan.ts';
import type { LogText } from './logs.ts';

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

/** What came of an attempt, or of a test. An attempt passes, fails or is skipped; the rest is made of those. */
export type Outcome =
  | { readonly status: 'passed' }
  | {
      readonly status: 'failed';
      readonly failures: readonly Failure[];
      readonly hasEvidence: boolean;
      readonly reviewed?: true;
      /** Those that were accepted all the same. */
      readonly parts?: readonly Part[];
    }
  | { readonly status: 'accepted'; readonly parts: readonly Part[]; readonly learnt?: readonly Learnt[] }
  /** It passed on a later try. The failures are those of the first. */
  | { readonly status: 'flaky'; readonly tries: number; readonly failures: readonly Failure[] }
  | { readonly status: 'xfailed'; readonly reason: string; readonly failures: readonly Failure[] }
  | { readonly status: 'skipped'; readonly reason: string }
  | { readonly status: 'not-run' };

/** A pattern that `--accept --repeat` wrote, and its lines with new wildcards. */
export interface Learnt {
  readonly part: Part;
  readonly path: string;
  readonly lines: readonly string[];
}

export const PASSED: Outcome = { status: 'passed' };

export function failed(...failures: Failure[]): Outcome {
  return { status: 'failed', failures, hasEvidence: false };
}

/** The result of a test that was never started. */
export function resultWithoutRun(test: Test, outcome: Outcome): TestResult {
  return { test, outcome, startedMs: 0, durationMs: 0, slot: 0, timings: [], workArea: undefined };
}
