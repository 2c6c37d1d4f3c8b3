import type { Failure } from '../judge/failure.ts';
import type { Leftovers } from '../process/supervisor.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { TestResult, Timing } from './outcome.ts';
import type { Summary, Tally } from './summary.ts';

/** What happens in a run. Apart from `test-started` and `test-ended`, events come in the serial order. */
export type RunEvent =
  | { readonly kind: 'run-started'; readonly tests: readonly Test[]; readonly launcher: string | undefined }
  | { readonly kind: 'test-started'; readonly test: Test }
  | { readonly kind: 'test-ended'; readonly result: TestResult }
  | { readonly kind: 'test-result'; readonly result: TestResult }
  | { readonly kind: 'suite-result'; readonly result: SuiteResult }
  | { readonly kind: 'warning'; readonly message: string }
  | Leftovers<Test | Suite>
  | { readonly kind: 'run-finished'; readonly summary: Summary; readonly durationMs: number };

export type Listener = (event: RunEvent) => void;

/** What became of a suite's once hooks. A failed `setup-once` is told through the suite's tests instead. */
interface SuiteResult {
  readonly suite: Suite;
  readonly failures: readonly Failure[];
  readonly timings: readonly Timing[];
  readonly workArea: string | undefined;
}

/** Counts an event, if it is a result. */
export function addTo(tally: Tally, event: RunEvent): void {
  if (event.kind === 'test-result') tally.addTest(event.result.outcome.status);
  if (event.kind === 'suite-result' && event.result.failures.length > 0) tally.addFailedSuite();
}
