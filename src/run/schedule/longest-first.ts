import type { Group, Plan, Suite, Test } from '../../suite/plan.ts';
import { runsInParallel } from './constraints.ts';

/** The order in which to offer tests to the gate, so that no long one is left to run alone at the end. */
export function longestFirst(plan: Plan, durations: ReadonlyMap<Test, number>): Test[] {
  const ahead = timeAhead(plan, durations);
  return batchesOf(plan).flatMap((tests) =>
    tests.sort((left, right) => (ahead.get(right) ?? 0) - (ahead.get(left) ?? 0)),
  );
}

/**
 * Each test's duration, plus that of the longest chain that must follow it: by --needs, in a suite that runs one test at
 * a time, or under a lock. No test has less than one that follows it, so a stable sort keeps every chain in order.
 */
function timeAhead({ tests, needs }: Plan, durations: ReadonlyMap<Test, number>): Map<Test, number> {
  const ahead = new Map<Test, number>();
  const waiting = new Map<Suite | string | Test | Group, number>();
  for (const test of tests.toReversed()) {
    const queues = [...test.settings.locks, ...(runsInParallel(test.suite) ? [] : [test.suite])];
    const following = Math.max(...[test, ...queues].map((key) => waiting.get(key) ?? 0));
    const total = following + (durations.get(test) ?? 0);
    ahead.set(test, total);
    for (const queue of queues) waiting.set(queue, total);
    for (const group of needs.get(test) ?? []) {
      if (total <= (waiting.get(group) ?? 0)) continue;
      waiting.set(group, total);
      for (const needed of group) waiting.set(needed, Math.max(total, waiting.get(needed) ?? 0));
    }
  }
  return ahead;
}

/**
 * Tests are reordered only within a batch. Each phase is one, and so is a suite that has once hooks or one job:
 * mixing such suites would keep what their hooks started alive all at once.
 */
function batchesOf({ tests, phases }: Plan): Test[][] {
  const separateSuiteOf = ({ suite }: Test): Suite | undefined =>
    suite.settings.jobs === 1 || hasOnceHooks(suite) ? suite : undefined;
  const batches: Test[][] = [];
  let last: Test | undefined;
  for (const test of tests) {
    if (!last || phases.get(last) !== phases.get(test) || separateSuiteOf(last) !== separateSuiteOf(test))
      batches.push([]);
    batches.at(-1)?.push(test);
    last = test;
  }
  return batches;
}

function hasOnceHooks({ once }: Suite): boolean {
  return once.setups.length + once.teardowns.length > 0;
}
