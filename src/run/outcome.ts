import type { Difference } from '../compare/difference.ts';
import type { Ending } from '../process/scope.ts';
import type { Stray } from '../process/strays.ts';
import type { Part, Stream, Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';

export interface TestResult {
  readonly test: Test;
  readonly outcome: Outcome;
  /** From the start of the run. */
  readonly startedMs: number;
  readonly durationMs: number;
  readonly slot: number;
  readonly timings: readonly Timing[];
  /** Where --keep left its DATADIR. */
  readonly workArea: string | undefined;
}

export interface Timing {
  readonly script: string;
  readonly durationMs: number;
}

export type Outcome =
  | { readonly status: 'passed' }
  | {
      readonly status: 'failed';
      readonly failures: readonly Failure[];
      readonly hasEvidence: boolean;
      readonly reviewed?: true;
    }
  | { readonly status: 'accepted'; readonly parts: readonly Part[] }
  /** It passed on a later try. The failures are those of the first. */
  | { readonly status: 'flaky'; readonly tries: number; readonly failures: readonly Failure[] }
  | { readonly status: 'xfailed'; readonly reason: string; readonly failures: readonly Failure[] }
  | { readonly status: 'skipped'; readonly reason: string }
  | { readonly status: 'not-run' };

/** `golden` is the file that was differed from, or undefined where the expectation came from --against. */
export type Failure =
  | {
      readonly kind: 'output';
      readonly part: Stream | 'after';
      readonly golden: string | undefined;
      readonly difference: Difference;
    }
  | {
      readonly kind: 'exit-code';
      readonly golden: string | undefined;
      readonly expected: number;
      readonly actual: number;
    }
  /** The script did not get to its end. */
  | { readonly kind: 'stopped'; readonly ending: Ending; readonly output: Readonly<Record<Stream, Buffer>> }
  | { readonly kind: 'hook' | 'verify'; readonly hook: string; readonly ending: Ending; readonly output: Buffer }
  | { readonly kind: 'strays'; readonly strays: readonly Stray[] }
  /** The test's files are wrong, or can't be read or written. With `output`, it is that which can't be read. */
  | { readonly kind: 'fault'; readonly message: string; readonly output?: Buffer }
  | { readonly kind: 'unexpected-pass'; readonly reason: string }
  /** Under --against, the run with the reference was broken. */
  | { readonly kind: 'reference'; readonly cause: Failure }
  /** The same for all the tests of a suite. */
  | { readonly kind: 'suite'; readonly cause: Failure };

/** Carries a failure out of the steps that can't go on after it. */
export class FailureError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.kind);
    this.failure = failure;
  }
}

/** The golden file that a failure is a difference from, if it is one. */
export function partOf(failure: Failure): Part | undefined {
  return failure.kind === 'output' ? failure.part : failure.kind === 'exit-code' ? 'exit' : undefined;
}

/** Whether the program did wrong, as opposed to the test around it. */
export function isAboutTheProgram(failure: Failure): boolean {
  if ('ending' in failure && failure.ending.kind === 'interrupted') return false;
  if (failure.kind === 'fault') return failure.output !== undefined;
  return ['output', 'exit-code', 'stopped', 'verify', 'strays'].includes(failure.kind);
}

export function failed(...failures: Failure[]): Outcome {
  return { status: 'failed', failures, hasEvidence: false };
}

/** A user's error fails the test at hand and no other. Anything else is our own bug, and is thrown on. */
export function faultFrom(error: unknown): Failure {
  if (error instanceof FailureError) return error.failure;
  if (error instanceof UserError) return { kind: 'fault', message: error.message };
  throw error;
}

/** The result of a test that was never started. */
export function resultWithoutRun(test: Test, outcome: Outcome): TestResult {
  return { test, outcome, startedMs: 0, durationMs: 0, slot: 0, timings: [], workArea: undefined };
}
