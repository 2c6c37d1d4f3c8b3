import { hash } from '../text/hash.ts';
import type { Suite, Test } from './plan.ts';

/** The suites in a random order, and the tests within each. Suites stay whole, so that their once hooks don't overlap. */
export function shuffleTests(tests: readonly Test[], seed: number): Test[] {
  const bySuite = new Map<Suite, Test[]>();
  for (const test of tests) {
    if (!bySuite.get(test.suite)?.push(test)) bySuite.set(test.suite, [test]);
  }
  // A place by hash, so that a seed keeps two tests in the same order when others are added or left out.
  const shuffled = <T extends { id: string }>(items: readonly T[]): T[] =>
    items
      .map((item) => ({ item, place: hash(`${seed} ${item.id}`) }))
      .sort((left, right) => left.place - right.place)
      .map(({ item }) => item);
  return shuffled([...bySuite.keys()]).flatMap((suite) => shuffled(bySuite.get(suite) ?? []));
}
