import { hash } from '../text/hash.ts';
import { UserError } from '../text/user-error.ts';
import { PHASES, SKIP_RECIPE, type Group, type Needs, type Phase, type Plan, type Suite, type Test } from './plan.ts';
import type { Need } from './settings.ts';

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

/** The suites in a random order, and the tests within each. Suites stay whole, so that their once hooks don't overlap. */
export function shuffleTests(tests: readonly Test[], seed: number): Test[] {
  const bySuite = new Map<Suite, Test[]>();
  for (const test of tests) {
    if (!bySuite.get(test.suite)?.push(test)) bySuite.set(test.suite, [test]);
  }
  // Sorted by hash, so that a seed keeps two tests in the same order when others are added or left out.
  const shuffled = <T extends { id: string }>(items: readonly T[]): T[] =>
    items
      .map((item) => ({ item, rank: hash(`${seed} ${item.id}`) }))
      .sort((left, right) => left.rank - right.rank)
      .map(({ item }) => item);
  return shuffled([...bySuite.keys()]).flatMap((suite) => shuffled(bySuite.get(suite) ?? []));
}

/** Finds the tests at a path. Throws a UserError if there is no such test or directory. */
type LookUp = (path: string) => Promise<Group>;

/** What each of these tests needs, and what those need in turn, wherever they are. */
export async function resolveNeeds(tests: readonly Test[], lookUp: LookUp): Promise<Needs> {
  const groups = new Map<string, { tests: Group; members: ReadonlySet<Test> }>();
  const needs = new Map<Test, Group[]>();
  const reached = new Set(tests);
  for (const test of reached) {
    for (const need of test.settings.needs) {
      let group = groups.get(need.path);
      if (!group) {
        const found = await find(need, lookUp);
        groups.set(need.path, (group = { tests: found, members: new Set(found) }));
        for (const needed of found) reached.add(needed);
      }
      // A .cmdtestrc that says "after login" speaks of the other tests in its directory.
      if (group.members.has(test) && test.suite.settings.needs.includes(need)) continue;
      // So does a script's options file that names one of its inputs.
      if (test.each && group.tests.every(({ baseName }) => baseName === test.baseName) && group.members.has(test))
        continue;
      needs.set(test, [...(needs.get(test) ?? []), group.tests]);
    }
  }
  return needs;
}

async function find({ path, given, location }: Need, lookUp: LookUp): Promise<Group> {
  const prefix = `${location === undefined ? '' : `${location}: `}--needs ${given}`;
  const found = await lookUp(path).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    const details = given.includes('/') ? [] : ['--needs names another test, not a program.', ...SKIP_RECIPE];
    throw new UserError(`${prefix}: ${error.message}`, { details });
  });
  if (found.length === 0) throw new UserError(`${prefix}: there are no tests in that directory`);
  return found;
}

/** These tests and all that they need. */
export function withNeeded(tests: Iterable<Test>, needs: Needs): Set<Test> {
  const all = new Set(tests);
  const seen = new Set<Group>();
  for (const test of all) {
    for (const group of needs.get(test) ?? []) {
      if (!seen.has(group)) for (const needed of group) all.add(needed);
      seen.add(group);
    }
  }
  return all;
}
