import { UserError } from '../text/user-error.ts';
import type { Group, Needs, Test } from './plan.ts';
import type { Need } from './settings.ts';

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
    throw error instanceof UserError ? new UserError(`${prefix}: ${error.message}`) : error;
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
