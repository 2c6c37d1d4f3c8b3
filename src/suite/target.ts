import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { codeOf, trying } from '../files/errors.ts';
import { inside, reach } from '../files/paths.ts';
import { didYouMean } from '../text/nearest.ts';
import { UserError } from '../text/user-error.ts';
import { parseFileName } from './file-names.ts';
import { listDirectory, type Listing } from './listing.ts';
import { hasScripts } from './script-layout.ts';

/** What one PATH of the command line means: a directory to search, or one test in it. */
export interface Target {
  readonly listing: Listing;
  readonly testName: string | undefined;
}

export function resolveTarget(given: string): Target {
  // A script's path becomes an argument of its interpreter, which must not take it for a flag.
  const path = given.startsWith('-') ? `./${given}` : given;
  const stats = reach(path);
  if (stats?.isDirectory()) {
    const listing = listDirectory(path);
    const belongsToTest = !hasScripts(listing) && !path.endsWith('/') && reach(`${path}.script`);
    if (!belongsToTest) return { listing, testName: undefined };
  }

  if (path === '' || !reach(dirname(path))?.isDirectory()) throw missing(path, []);
  const listing = listDirectory(dirname(path));
  const stems = new Set(listing.names.flatMap((name) => parseFileName(name)?.stem ?? []));
  const name = basename(path);
  const testName = [name, parseFileName(name)?.stem].find((stem) => stem !== undefined && stems.has(stem));
  if (testName !== undefined) return { listing, testName };
  if (stats) throw new UserError(`${path} is neither a directory nor a file of a test`);
  const neighbours = [...stems, ...listing.subdirectories];
  throw missing(path, path.includes('/') ? neighbours.map((each) => inside(listing.directory, each)) : neighbours);
}

function missing(path: string, neighbours: readonly string[]): UserError {
  trying(`read ${path}`, () => {
    try {
      statSync(path);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
    }
  });
  return new UserError(`${path}: no such directory or test${didYouMean(path, neighbours)}`);
}
