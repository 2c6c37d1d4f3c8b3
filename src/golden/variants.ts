import { explainingErrors } from '../files/errors.ts';
import type { Proposal } from '../judge/failure.ts';
import { fingerprintOfProposal } from '../judge/fingerprint.ts';
import type { Test } from '../suite/plan.ts';
import { twinPath } from '../suite/platforms.ts';
import { readAsProposal } from './evidence.ts';
import { discard } from './swap.ts';
import { writeGolden } from './write.ts';
import type { Written } from './written.ts';

/** Variants of one test that all accept the same. */
export interface Agreement<W extends Written> {
  /** The file that they share, which is to get that content. */
  readonly shared: string;
  /** Those that had no file of their own, and need none now. It is never empty. */
  readonly created: readonly [W, ...W[]];
}

/**
 * Where all the variants of a test accepted the same, that goes into the file that they share, and the files that this
 * run made for each of them go again. Returns what is written now.
 */
export function shareAmongVariants(written: readonly Written[]): Written[] {
  const read = ({ test, part, path }: Written, target = path): Proposal =>
    readAsProposal(path, { ...test.golden[part], target }, part);
  const result = new Set(written);
  for (const { shared, created } of agreementsAmong(written, (each) => fingerprintOfProposal(read(each)))) {
    writeGolden(read(created[0], shared));
    result.add({ ...created[0], path: shared });
    for (const each of created) {
      explainingErrors(`remove ${each.path}`, () => discard(each.path));
      result.delete(each);
    }
  }
  return [...result];
}

export function agreementsAmong<W extends Written>(
  written: readonly W[],
  fingerprintOf: (each: W) => string,
): Agreement<W>[] {
  const groups = new Map<string, W[]>();
  for (const each of written) {
    const shared = sharedPathOf(each);
    groups.set(shared, [...(groups.get(shared) ?? []), each]);
  }
  return [...groups].flatMap(([shared, group]) => {
    const [first, ...others] = group.filter(({ test, part, path }) => test.golden[part].source !== path);
    const isLearnt = group.some(({ test, part, path }) => test.golden[part].target !== path);
    if (!first || isLearnt || group.length < 2 || !coversAllVariants(group.map(({ test }) => test))) return [];
    return new Set(group.map(fingerprintOf)).size > 1 ? [] : { shared, created: [first, ...others] };
  });
}

function coversAllVariants(tests: readonly Test[]): boolean {
  const ran = new Set(tests.map(({ variant }) => variant));
  return tests.every(({ settings }) => settings.variants.every(({ name }) => ran.has(name)));
}

/** `foo.stdout` for `foo@a.stdout`. */
export function sharedPathOf({ test, part, path }: Written): string {
  if (test.variant === undefined) return path;
  const { isPattern, platform } = test.golden[part];
  const [, shared] = test.pathsFor(isPattern ? `${part}-pattern` : part);
  return shared === undefined ? path : twinPath(shared, platform);
}
