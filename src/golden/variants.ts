import { basename, dirname } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { inside } from '../files/paths.ts';
import type { Written } from '../run/after-accept/written.ts';
import type { Test } from '../suite/plan.ts';
import { acceptProposal } from './accept.ts';
import { digestOf } from './digest.ts';
import { readAsProposal } from './evidence.ts';
import { discard } from './swap.ts';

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
  const forks = group.filter(({ result, part, path }) => result.test.golden[part].source !== path);
  const [first] = forks;
  const isLearnt = group.some(({ result, part, path }) => result.test.golden[part].target !== path);
  if (!first || isLearnt || group.length < 2 || !coversAllVariants(group.map(({ result }) => result.test)))
    return group;
  const golden = { ...first.result.test.golden[first.part], target: shared };
  if (new Set(group.map(({ path, part }) => digestOf(readAsProposal(path, golden, part)))).size > 1) return group;
  acceptProposal(readAsProposal(first.path, golden, first.part));
  for (const { path } of forks) explainingErrors(`remove ${path}`, () => discard(path));
  return [{ ...first, path: shared }, ...group.filter((each) => !forks.includes(each))];
}

function coversAllVariants(tests: readonly Test[]): boolean {
  const ran = new Set(tests.map(variantOf));
  return tests.every(({ settings }) => settings.variants.every(({ name }) => ran.has(name)));
}

function variantOf({ name, settings }: Test): string | undefined {
  return settings.variants.find((variant) => name.endsWith(`@${variant.name}`))?.name;
}

/** `foo.stdout` for `foo@a.stdout`, and in the case layout `stdout-foo` for `stdout-foo@a` and `stdout` for `stdout-@a`. */
function sharedPathOf({ result, path }: Written): string {
  const [variant, name] = [variantOf(result.test), basename(path)];
  const at = variant === undefined ? -1 : name.lastIndexOf(`@${variant}`);
  if (variant === undefined || at < 0) return path;
  const start = name.slice(0, at);
  const stem = result.test.subject.kind === 'command' ? start.replace(/^(\w+)-$/, '$1') : start;
  return inside(dirname(path), stem + name.slice(at + 1 + variant.length));
}
