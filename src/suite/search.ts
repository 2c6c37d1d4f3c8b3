import { basename, relative, resolve } from 'node:path';
import { inside } from '../files/paths.ts';
import { UserError } from '../text/user-error.ts';
import { collisions } from './collisions.ts';
import { globMatcher } from './glob.ts';
import { isSuite, layoutOf } from './layouts.ts';
import type { Lister, Listing } from './listing.ts';
import { unusedHooks } from './misnamed.ts';
import type { SettingsSource } from './settings.ts';

export interface Search {
  readonly cwd: string;
  readonly source: SettingsSource;
  readonly warn: (message: string) => void;
  readonly list: Lister;
}

/** How a search learns which files are inputs of --each, and so no sign of a suite. */
interface InputFilter {
  /** Finds the inputs of the suite in this directory, if it is one. */
  learnFrom(listing: Listing): Promise<unknown>;
  without(listing: Listing): Listing;
}

const NAMED_IN_WARNING = 5;

/** A directory and those below it in which tests are looked for, in order. */
export async function searchFrom(top: Listing, search: Search, inputs: InputFilter): Promise<Listing[]> {
  const below = async (listing: Listing): Promise<string[]> => {
    if (listing.subdirectories.size === 0) return [];
    const excludes = await globMatcher(search.source.forDirectory(listing.directory).exclude.map(withoutEndSlash));
    return listing.names
      .filter((name) => listing.subdirectories.has(name) && !neverSearched(name) && !excludes(name))
      .map((name) => inside(listing.directory, name))
      .filter((path) => ![relative(search.cwd, path), relative(top.directory, path), resolve(path)].some(excludes));
  };

  const suitesAmongFixtures = async (listing: Listing): Promise<string[]> => {
    const found: string[] = [];
    for (const path of await below(listing)) {
      const inner = listIfReadable(path, search.list);
      if (inner)
        found.push(...(isSuite(inputs.without(inner), search.source) ? [path] : await suitesAmongFixtures(inner)));
    }
    return found;
  };

  const listings: Listing[] = [];
  /** Says whether there is a suite at or below the directory. */
  const visit = async (whole: Listing): Promise<boolean> => {
    listings.push(whole);
    await inputs.learnFrom(whole);
    const listing = inputs.without(whole);
    const hasTests = isSuite(listing, search.source);
    const recursive = hasTests ? search.source.forDirectory(listing.directory).recursive : true;
    const withSuites: string[] = [];
    for (const path of recursive ? await below(listing) : [])
      if (await visit(search.list(path))) withSuites.push(basename(path));
    if (recursive === undefined) warnOfUnsearched(await suitesAmongFixtures(listing), search.warn);
    const hooks = withSuites.length > 0 && !layoutOf(listing) ? unusedHooks(listing) : [];
    for (const warning of [...hooks, ...collisions(listing.directory, withSuites)]) search.warn(warning);
    return hasTests || withSuites.length > 0;
  };
  await visit(top);
  return listings;
}

function neverSearched(name: string): boolean {
  return name === 'node_modules' || name.startsWith('.') || /\.(?:before|after|after-actual)$/.test(name);
}

function withoutEndSlash(glob: string): string {
  return glob.replace(/^\.\/|\/+$/g, '');
}

/** A fixture may be unreadable on purpose. */
export function listIfReadable(path: string, list: Lister): Listing | undefined {
  try {
    return list(path);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function warnOfUnsearched(paths: readonly string[], warn: Search['warn']): void {
  if (paths.length === 0) return;
  const more = paths.length > NAMED_IN_WARNING ? ` and ${paths.length - NAMED_IN_WARNING} more` : '';
  const named = paths.slice(0, NAMED_IN_WARNING).join(', ') + more;
  warn(
    `the scripts in ${named} are below a suite and were not run; use --recursive, or --no-recursive if they are fixtures`,
  );
}
