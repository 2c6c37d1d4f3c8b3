import type { Learnt } from '../golden/accept.ts';
import type { Outcome, Review, Summary, Timing } from '../run/results.ts';
import type { Shard } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';
import type { Description } from './describe.ts';
import type { Digest } from './digest.ts';

/**
 * Everything that a report is told. It is plain data, whether it comes from a run or from merged JSON reports. Apart
 * from `test-started` and `test-ended`, events come in the order of a serial run. Texts are not escaped: each report
 * does that for its own format.
 */
export type ReportEvent =
  | { readonly kind: 'run-started'; readonly total: number; readonly launcher?: string }
  | { readonly kind: 'test-started'; readonly name: string }
  | { readonly kind: 'test-ended'; readonly name: string; readonly status: Status }
  | { readonly kind: 'test-result'; readonly test: TestRecord }
  | { readonly kind: 'suite-result'; readonly suite: SuiteRecord }
  | Notice
  | ({ readonly kind: 'run-finished' } & RunEnd);

export type Reporter = (event: ReportEvent) => void;

export type Status = Outcome['status'];

export interface TestRecord {
  readonly id: string;
  /** The name on the console: its id, shortened if the run has only one suite. */
  readonly name: string;
  /** Its suite's id. */
  readonly suite: string;
  /** Its script, or whichever file best stands for it. */
  readonly file?: string;
  /** Returns a failed test's script. It is a function so that only the reports that show the script read it. */
  readonly script?: () => string | undefined;
  readonly status: Status;
  /** Why it was skipped, why it is expected to fail, or on which try it passed. */
  readonly reason?: string;
  /** This includes the failures of an expected failure, and of a flaky test's first try. */
  readonly failures: readonly Description[];
  /** The golden files that were accepted, such as `stdout`. */
  readonly accepted?: readonly string[];
  readonly learnt?: readonly Learnt[];
  /** The command line that would accept its differences, if they can be accepted. */
  readonly acceptCommand?: string;
  /** Measured from the start of the run. */
  readonly startedMs: number;
  readonly durationMs: number;
  /** Its JOBSLOT, or 0 if it was never started. */
  readonly slot: number;
  /** In a merged report, the shard that ran it. */
  readonly shard?: number;
  readonly timings?: readonly Timing[];
  readonly workArea?: string;
  readonly review?: Review;
}

/** A suite's `teardown-once`. If it has failures, they count as one in the summary. */
export interface SuiteRecord {
  readonly id: string;
  readonly failures: readonly Description[];
  readonly timings?: readonly Timing[];
  readonly workArea?: string;
}

export interface RunEnd {
  readonly summary: Summary;
  readonly durationMs: number;
  /** This and `acceptCommand` are command lines that cover all the failed tests. */
  readonly rerunCommand?: string;
  readonly acceptCommand?: string;
  readonly digest: Digest;
}

/** Somewhere to write text: a standard stream or a file. */
export interface Writer {
  write(text: string): void;
}

export interface RunInfo {
  /** The working directory. Ids and relative paths start there. */
  readonly cwd: string;
  /** Under GitHub Actions, the top of the checkout. The paths in annotations start there. */
  readonly workspace: string | undefined;
  readonly shard?: Shard;
  /** Set under `--report patch`. It is complete when the run has finished. */
  readonly patch?: { text(): string };
}

export type Format = (output: Writer, info: RunInfo) => Reporter;
