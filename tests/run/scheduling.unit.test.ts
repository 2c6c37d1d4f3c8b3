import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Constraints } from '../../src/run/schedule/constraints.ts';
import { Prerequisites } from '../../src/run/schedule/prerequisites.ts';
import { schedule } from '../../src/run/schedule/scheduler.ts';
import { arrange } from '../../src/suite/arrange.ts';

const rarely = fc.nat(6).map((n) => n === 0);
const graphs = fc.record({
  suites: fc.array(fc.record({ jobs: fc.integer({ min: 1, max: 6 }), serial: rarely }), { minLength: 1, maxLength: 3 }),
  nodes: fc.array(
    fc.record({
      suite: fc.nat(),
      place: fc.nat(),
      needs: fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), { maxLength: 2 }),
      order: fc.constantFrom(undefined, undefined, undefined, 'first', 'last'),
      locks: fc.subarray(['x', 'y']),
      serial: rarely,
      skip: rarely,
      fails: rarely,
      turns: fc.nat(4),
    }),
    { maxLength: 14, size: 'max' },
  ),
});

/** A test needs only tests with a lower number, so there is no cycle; `place` then scrambles their order. */
function planOf({ suites, nodes }) {
  const made = suites.map((settings) => ({ settings }));
  const tests = nodes.map((node, id) => ({
    id,
    node,
    suite: made[node.suite % made.length],
    settings: { ...node, skip: node.skip ? '' : undefined },
  }));
  const needs = new Map(
    tests.slice(1).map((each) => [each, each.node.needs.map((group) => group.map((n) => tests[n % each.id]))]),
  );
  return arrange(
    tests.toSorted((a, b) => a.node.place - b.node.place),
    needs,
  );
}

test('every test runs once or is skipped with a reason, and no constraint is broken', async () => {
  const property = fc.asyncProperty(graphs, async (graph) => {
    const plan = planOf(graph);
    const prerequisites = new Prerequisites(plan);
    const [running, statuses] = [new Map(), new Map()];
    const needed = (each) => (plan.needs.get(each) ?? []).flat();
    const reaches = (from, isIt) => isIt(from) || needed(from).some((next) => reaches(next, isIt));
    const isLate = (each) => reaches(each, ({ node }) => node.order === 'last');
    const isEarly = (each) =>
      plan.tests.some(
        (first) => first.node.order === 'first' && !isLate(first) && reaches(first, (other) => other === each),
      );
    const ranks = new Map(plan.tests.map((each) => [each, isLate(each) ? 2 : isEarly(each) ? 0 : 1]));

    const run = async (current, slot) => {
      expect(statuses.has(current) || running.has(current)).toBe(false);
      const earlier = plan.tests.filter((other) => ranks.get(other) < ranks.get(current));
      expect([...needed(current), ...earlier].every((other) => statuses.has(other))).toBe(true);
      expect(slot).toBeLessThanOrEqual(current.suite.settings.jobs);
      for (const [other, otherSlot] of running) {
        const shareLock = other.node.locks.some((lock) => current.node.locks.includes(lock));
        const shareSerialSuite = other.suite === current.suite && other.suite.settings.serial;
        const tooMany = running.size >= Math.min(other.suite.settings.jobs, current.suite.settings.jobs);
        expect(
          otherSlot === slot || shareLock || shareSerialSuite || tooMany || other.node.serial || current.node.serial,
        ).toBe(false);
      }
      const reason = prerequisites.reasonToSkip(current);
      expect(Boolean(reason)).toBe(
        current.node.skip || needed(current).some((other) => statuses.get(other) !== 'passed'),
      );

      running.set(current, slot);
      for (let n = 0; n <= current.node.turns; n++) await turn();
      running.delete(current);
      statuses.set(current, reason ? 'skipped' : current.node.fails ? 'failed' : 'passed');
      prerequisites.finished(current, statuses.get(current));
    };
    expect(await schedule(plan.tests, new Constraints(Infinity, prerequisites), run, () => false)).toEqual([]);
    expect(statuses.size).toBe(graph.nodes.length);
  });
  await fc.assert(property, { seed: 5, numRuns: 600 });
});

test('a chain of 20,000 needs is put in order', () => {
  const tests = Array.from({ length: 20_000 }, (_, id) => ({ id, settings: {} }));
  const needs = new Map(tests.slice(0, -1).map((each) => [each, [[tests[each.id + 1]]]]));
  expect(arrange(tests, needs).tests[0].id).toBe(19_999);
});
