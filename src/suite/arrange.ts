import { UserError } from '../text/user-error.ts';
import { withNeeded } from './needs.ts';
import { PHASES, type Group, type Needs, type Phase, type Plan, type Test } from './plan.ts';

/** Makes the plan for these tests, which include all that they need: the order, the phases and what is skipped. */
export function arrange(tests: readonly Test[], needs: Needs): Plan {
  const sorted = needs.size === 0 ? tests : afterTheirNeeds(tests, needs);
  const phases = phasesOf(sorted, needs);
  const inPhase = (phase: Phase): Test[] => sorted.filter((test) => (phases.get(test) ?? 'middle') === phase);
  return { tests: phases.size === 0 ? sorted : PHASES.flatMap(inPhase), needs, phases, skips: skipsOf(tests, needs) };
}

/** The same order, except that what a test needs is pulled ahead of it. It keeps its own stack, as chains can be long. */
function afterTheirNeeds(tests: readonly Test[], needs: Needs): Test[] {
  const placed = new Set<Test>();
  const whole = new Set<Group>();
  function* waitsFor(test: Test): Generator<Test, undefined> {
    for (const group of needs.get(test) ?? []) {
      if (!whole.has(group)) yield* group;
      whole.add(group);
    }
  }

  for (const start of tests) {
    const path = new Set([start]);
    const stack = placed.has(start) ? [] : [{ test: start, rest: waitsFor(start) }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.rest.next().value;
      if (next === undefined) {
        placed.add(top.test);
        path.delete(top.test);
        stack.pop();
      } else if (path.has(next)) {
        const cycle = [...path].slice([...path].indexOf(next));
        throw new UserError(`--needs makes a cycle: ${[...cycle, next].map(({ id }) => id).join(' -> ')}`);
      } else if (!placed.has(next)) {
        path.add(next);
        stack.push({ test: next, rest: waitsFor(next) });
      }
    }
  }
  return [...placed];
}

/** --needs wins: what needs a last test is last too, and what a first test needs is first too. */
function phasesOf(sorted: readonly Test[], needs: Needs): Map<Test, Phase> {
  const phases = new Map<Test, Phase>();
  if (!sorted.some((test) => test.settings.order)) return phases;
  const hasLast = new Map<Group, boolean>();
  const isLate = (group: Group): boolean => {
    if (!hasLast.has(group))
      hasLast.set(
        group,
        group.some((needed) => phases.has(needed)),
      );
    return hasLast.get(group) ?? false;
  };
  for (const test of sorted)
    if (test.settings.order === 'last' || needs.get(test)?.some(isLate)) phases.set(test, 'last');
  const first = sorted.filter((test) => test.settings.order === 'first' && !phases.has(test));
  for (const test of withNeeded(first, needs)) phases.set(test, 'first');
  return phases;
}

function skipsOf(tests: readonly Test[], needs: Needs): Map<Test, string> {
  const focus = withNeeded(
    tests.filter((test) => test.settings.only),
    needs,
  );
  const skips = new Map<Test, string>();
  for (const test of tests) {
    if (test.settings.skip !== undefined) skips.set(test, test.settings.skip || 'marked --skip');
    else if (focus.size > 0 && !focus.has(test)) skips.set(test, 'not marked --only');
  }
  return skips;
}
