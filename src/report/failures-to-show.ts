import type { Description } from './describe.ts';
import type { TestRecord } from './events.ts';

interface ShownFailure {
  readonly failure: Description;
  readonly owner: 'test' | 'suite';
  /** The owner's. */
  readonly name: string;
}

/** For one report. Every test of a broken suite has the suite's failure, which is given only with the first of them. */
export function failuresToShow(): (test: TestRecord) => ShownFailure[] {
  const failedSuites = new Set<string>();
  return ({ name, suite, failures }) =>
    failures.flatMap((failure): ShownFailure | [] => {
      if (failure.kind !== 'suite') return { failure, owner: 'test', name };
      if (failedSuites.has(suite)) return [];
      failedSuites.add(suite);
      return { failure, owner: 'suite', name: suite };
    });
}
