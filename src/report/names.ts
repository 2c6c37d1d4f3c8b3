import type { Suite, Test } from '../suite/plan.ts';

export type Namer = (owner: Test | Suite) => string;

/** A test goes by its name where the run has one suite, and by its id otherwise. */
export function namerFor(tests: readonly Test[]): Namer {
  const oneSuite = tests.every((test) => test.suite === tests[0]?.suite);
  return (owner) => (oneSuite && 'name' in owner ? owner.name : owner.id);
}
