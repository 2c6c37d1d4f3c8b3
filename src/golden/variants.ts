import { explainingErrors } from '../files/errors.ts';
import { fingerprintOfProposal } from '../judge/fingerprint.ts';
import type { Test } from '../suite/plan.ts';
import { readAsProposal } from './evidence.ts';
import { discard } from './swap.ts';
import { writeGolden } from './write.ts';
import type { Written } from './written.ts';

/**
 * Where all the variants of a test accepted the same, that goes into the file that they share, and the files that this
 * run made for each of them go again. Returns what is written now.
 */
export function shareAmongVariants(written: readonly Written[]): Written[] {
  const groups = new Map<string, Written[]>();
  for (const each of written) {
    const shared = sharedPathOf(each);
    groups.set(shared, [...(groups.get(shared) ?? []), each]);
  }
  return [...groups].flatMap(([shared, group]) => share(shared, group));
}

function share(shared: string, group: readonly Written[]): readonly Written[] {
  const created = group.filter(({ test, part, path }) => test.golden[part].source !== path);
  const [first] = created;
  const isLearnt = group.some(({ test, part, path }) => test.golden[part].target !== path);
  if (!first || isLearnt || group.length < 2 || !coversAllVariants(group.map(({ test }) => test))) return group;
  const golden = { ...first.test.golden[first.part], target: shared };
  const contents = new Set(group.map(({ path, part }) => fingerprintOfProposal(readAsProposal(path, golden, part))));
  if (contents.size > 1) return group;
  writeGolden(readAsProposal(first.path, golden, first.part));
  for (const { path } of created) explainingErrors(`remove ${path}`, () => discard(path));
  return [{ ...first, path: shared }, ...group.filter((each) => !created.includes(each))];
}

function coversAllVariants(tests: readonly Test[]): boolean {
  const ran = new Set(tests.map(({ variant }) => variant));
  return tests.every(({ settings }) => settings.variants.every(({ name }) => ran.has(name)));
}

/** `foo.stdout` for `foo@a.stdout`. */
function sharedPathOf({ test, part, path }: Written): string {
  if (test.variant === undefined) return path;
  const [, shared = path] = test.pathsFor(test.golden[part].isPattern ? `${part}-pattern` : part);
  return shared;
}
