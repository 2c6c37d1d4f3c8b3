import type { Outcome } from './outcome.ts';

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
