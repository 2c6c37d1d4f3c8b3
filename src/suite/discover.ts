import { realpathSync } from 'node:fs';
import { isAbandonedScratch } from '../files/atomic.ts';
import { inside } from '../files/paths.ts';
import { parseFileName } from './file-names.ts';
import type { Listing } from './listing.ts';
import { makeSuite } from './make-suite.ts';
import { misnamedFiles } from './misnamed.ts';
import type { Test } from './plan.ts';
import { hasScripts, scriptTests } from './script-layout.ts';
import { searchFrom, type Search } from './search.ts';
import { resolveTarget } from './target.ts';

export interface Discovery {
  /** Every test of the suites that the PATHs touch. */
  readonly tests: readonly Test[];
  /** Those that the PATHs name. */
  readonly named: ReadonlySet<Test>;
  /** All the evidence under the PATHs, that of deleted tests too. */
  readonly evidence: readonly string[];
  /** Unfinished files of runs that were killed. */
  readonly abandoned: readonly string[];
}

/** Finds the tests under the PATHs of a command line. A suite that is reached twice counts once. */
export async function discover(paths: readonly string[], search: Search): Promise<Discovery> {
  const byDirectory = new Map<string, readonly Test[]>();
  const named = new Set<Test>();
  const [evidence, abandoned] = [new Set<string>(), [] as string[]];

  const testsIn = (listing: Listing): readonly Test[] => {
    const key = realpathSync.native(listing.directory);
    const known = byDirectory.get(key);
    if (known) return known;
    const tests = readTests(listing, search);
    byDirectory.set(key, tests);
    abandoned.push(...listing.names.filter(isAbandonedScratch).map((name) => inside(listing.directory, name)));
    return tests;
  };

  for (const { listing: top, testName } of paths.map(resolveTarget)) {
    for (const listing of testName === undefined ? await searchFrom(top, search) : [top]) {
      for (const test of testsIn(listing)) if (testName === undefined || test.name === testName) named.add(test);
      for (const name of listing.names) {
        const file = parseFileName(name);
        const wanted = file?.role === 'evidence' && (testName === undefined || file.stem === testName);
        if (wanted) evidence.add(inside(listing.directory, name));
      }
    }
  }
  return { tests: [...byDirectory.values()].flat(), named, evidence: [...evidence], abandoned };
}

function readTests(listing: Listing, { cwd, source, warn }: Search): Test[] {
  const isSuite = hasScripts(listing);
  misnamedFiles(listing, isSuite).forEach((warning) => warn(warning));
  if (!isSuite) return [];
  return scriptTests(listing, makeSuite(listing, source.forDirectory(listing.directory), cwd), source);
}
