import { parse } from 'node:path';
import { didYouMean } from '../text/nearest.ts';
import { globMatcher } from './glob.ts';
import type { Test } from './plan.ts';

const TAG = 'tag:';

/** The tests that a `-t` selects, and an error message for each `-t` that selects none. */
export async function selectByGlobs(
  tests: readonly Test[],
  globs: readonly string[],
): Promise<{ selected: readonly Test[]; errors: string[] }> {
  if (globs.length === 0) return { selected: tests, errors: [] };
  const chosen = new Set<Test>();
  const errors: string[] = [];
  for (const glob of globs) {
    const found = await matching(tests, glob);
    for (const test of found) chosen.add(test);
    if (found.length === 0) errors.push(noMatch('-t', glob, tests));
  }
  return { selected: tests.filter((test) => chosen.has(test)), errors };
}

/** Only a glob that starts with `tag:` looks at tags. It looks at names too, since a test may be called `tag:x`. */
export async function matching(tests: readonly Test[], glob: string): Promise<Test[]> {
  const matches = await globMatcher([glob]);
  return tests.filter((test) => namesOf(test).some(matches) || (glob.startsWith(TAG) && tagsOf(test).some(matches)));
}

export function noMatch(flag: string, glob: string, tests: readonly Test[]): string {
  const tags = glob.startsWith(TAG) ? new Set(tests.flatMap(tagsOf)) : [];
  return `no test matches ${flag} ${glob}${didYouMean(glob, [...tags, ...tests.map(({ name }) => name)])}`;
}

function tagsOf({ settings }: Test): string[] {
  return settings.tags.map((tag) => TAG + tag);
}

/** `foo.bar` also answers to `foo`, as in the original, and so does the variant `foo@bar`. */
export function namesOf({ id, name, alias, baseName, each }: Test): string[] {
  const names = [...shortForms({ id, name }), ...(alias ? shortForms(alias) : [])];
  if (!each) return names;
  // The test of an input answers to its script, and to the input with or without its directory.
  const [suite, variant] = [id.slice(0, -name.length), name.slice(baseName.length)];
  const input = baseName.slice(each.script.length + 1);
  const { base, name: stem } = parse(input);
  const others = [each.script, suite + each.script, input, suite + input, base, stem];
  return [...names, ...others, ...others.map((other) => other + variant)];
}

function shortForms({ id, name }: Pick<Test, 'id' | 'name'>): string[] {
  const cuts = [...name.matchAll(/(?!^)[.@]/g)].map((match) => name.length - match.index);
  return [0, ...cuts].flatMap((cut) => [name.slice(0, name.length - cut), id.slice(0, id.length - cut)]);
}
