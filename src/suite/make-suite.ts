import { relative, resolve } from 'node:path';
import { inside, isSameFile, statOrUndefined } from '../files/paths.ts';
import type { Listing } from './listing.ts';
import type { Suite } from './plan.ts';
import type { SuiteSettings } from './settings.ts';

/** What both layouts have in common: a directory, its settings and its once hooks. */
export function makeSuite(listing: Listing, settings: SuiteSettings, cwd: string, dataDirAlias?: string): Suite {
  const [setups, teardowns] = [onceHook(listing, 'setup'), onceHook(listing, 'teardown')];
  const clash = [setups, teardowns].find((paths) => paths.length > 1);
  const absolutePath = resolve(cwd, listing.directory);
  return {
    directory: listing.directory,
    id: relative(cwd, absolutePath) || '.',
    absolutePath,
    dataDirAlias,
    once: { setups, teardowns },
    fault: clash && `${clash.join(' and ')} are two different files; keep one, or make one a symlink to the other`,
    settings,
  };
}

export function testId(suite: Suite, name: string): string {
  return suite.id === '.' ? name : `${suite.id}/${name}`;
}

/** The original cmdtest documents the hyphen and implements the underscore, so suites have either or both. */
function onceHook({ directory, names }: Listing, kind: string): string[] {
  const paths = [`${kind}-once`, `${kind}_once`]
    .filter((name) => names.includes(name))
    .map((name) => inside(directory, name));
  const [first, second] = paths.map(statOrUndefined);
  return isSameFile(first, second) ? paths.slice(0, 1) : paths;
}
