import { hash } from '../text/hash.ts';
import { byCodePoint } from '../text/order.ts';
import type { Group, Plan, Shard, Suite, Test } from './plan.ts';

/**
 * One shard's share of a plan. A test's shard depends on its id alone, so adding a test moves no other, unless
 * `durations` gives milliseconds by id to cut by.
 */
export function takeShard(plan: Plan, { index, count }: Shard, durations?: ReadonlyMap<string, number>): Plan {
  const leaderOf = leaders(plan);
  const cut =
    durations && cutByTime(plan.tests, count, leaderOf, (test) => (plan.skips.has(test) ? 0 : durations.get(test.id)));
  const shardOf = (test: Test): number => cut?.get(test) ?? hash(leaderOf(test).id) % count;
  const digest = (textOf: (test: Test) => string): string =>
    plan.tests.reduce((sum, test) => (sum + hash(textOf(test))) >>> 0, 0).toString(16);
  const selection = digest(({ id }) => id);
  // The cut is part of the fingerprint, so that the --merge of 1.0.0 refuses a mixture too.
  const fingerprint = cut ? `${selection}-${digest((test) => `${shardOf(test)} ${test.id}`)}` : selection;
  const tests = plan.tests.filter((test) => shardOf(test) === index - 1);
  return { ...plan, tests, shard: { index, count, fingerprint } };
}

/** Joins the tests that must stay together. Each such set is led by its test with the lowest id. */
function leaders({ tests, needs }: Plan): (test: Test) => Test {
  const above = new Map<Test, Test>();
  const leaderOf = (test: Test): Test => {
    let leader = test;
    for (let next = above.get(leader); next; next = above.get(leader)) leader = next;
    if (leader !== test) above.set(test, leader);
    return leader;
  };
  const join = (one: Test, other: Test | undefined): void => {
    const [left, right] = [leaderOf(one), leaderOf(other ?? one)];
    if (left.id < right.id) above.set(right, left);
    else if (left !== right) above.set(left, right);
  };

  const firstOf = new Map<Suite, Test>();
  const joined = new Set<Group>();
  for (const test of tests) {
    if (test.suite.settings.sharedDatadir) join(test, firstOf.get(test.suite));
    if (!firstOf.has(test.suite)) firstOf.set(test.suite, test);
    for (const group of needs.get(test) ?? []) {
      for (const needed of joined.has(group) ? group.slice(0, 1) : group) join(test, needed);
      joined.add(group);
    }
  }
  return leaderOf;
}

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
function cutByTime(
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
