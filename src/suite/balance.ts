import { byCodePoint } from '../text/order.ts';
import type { Test } from './plan.ts';

/** Tests that go to one shard together. */
interface Bundle {
  readonly id: string;
  readonly tests: Test[];
  ms: number;
  isKnown: boolean;
}

/**
 * Gives each test a shard, from 0, so that the shards take equal time. Sums are of whole numbers and ties go by id, so
 * neither the machine nor the order of the tests can change the cut.
 */
export function cutByTime(
  tests: readonly Test[],
  count: number,
  leaderOf: (test: Test) => Test,
  durationOf: (test: Test) => number | undefined,
): Map<Test, number> {
  const bundles = bundlesOf(tests, leaderOf, durationOf);
  const shards = Array.from({ length: Math.min(count, bundles.length) }, (_, index) => ({ index, ms: 0 }));
  const cut = new Map<Test, number>();
  // The unknown come first, while the shards are level, so that each gets its share of the surprises.
  bundles.sort((a, b) => Number(a.isKnown) - Number(b.isKnown) || b.ms - a.ms || byCodePoint(a.id, b.id));
  for (const bundle of bundles) {
    const lightest = shards.reduce((best, shard) => (shard.ms < best.ms ? shard : best));
    lightest.ms += bundle.ms;
    for (const test of bundle.tests) cut.set(test, lightest.index);
  }
  return cut;
}

/** A test of unknown duration counts as the mean of the others. */
function bundlesOf(
  tests: readonly Test[],
  leaderOf: (test: Test) => Test,
  durationOf: (test: Test) => number | undefined,
): Bundle[] {
  const whole = (ms: number): number => Math.max(1, Math.round(ms));
  const known = tests.flatMap((test) => durationOf(test) ?? []).map(whole);
  const mean = known.reduce((sum, ms) => sum + ms, 0) / Math.max(1, known.length);
  const bundles = new Map<Test, Bundle>();
  for (const test of tests) {
    const [leader, ms] = [leaderOf(test), durationOf(test)];
    const bundle = bundles.get(leader) ?? { id: leader.id, tests: [], ms: 0, isKnown: false };
    bundles.set(leader, bundle);
    bundle.tests.push(test);
    bundle.ms += whole(ms ?? mean);
    bundle.isKnown ||= ms !== undefined;
  }
  return [...bundles.values()];
}
