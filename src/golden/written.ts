import type { Part, Test } from '../suite/plan.ts';

/** A golden file or tree that this run wrote. */
export interface Written {
  readonly test: Test;
  readonly part: Part;
  readonly path: string;
  /** The plain golden file that was removed, because this pattern takes its place. */
  readonly replaces?: string | undefined;
}

/** How and when a test ended. */
export interface FinishedTest {
  readonly test: Test;
  readonly status: string;
  readonly endedMs: number;
}
