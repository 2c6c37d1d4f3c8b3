import { basename, dirname, relative, resolve } from 'node:path';
import { readStart } from '../files/content.ts';
import { inside, statOrUndefined } from '../files/paths.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { FeatureFile } from './feature-files.ts';
import { globMatcher } from './glob.ts';
import { isSuite, layoutOf } from './layouts.ts';
import type { Lister, Listing } from './listing.ts';
import { collisions, unusedHooks } from './misnamed.ts';
import { hasScripts } from './script-layout.ts';
import type { SettingsSource } from './settings.ts';

export interface Search {
  readonly cwd: string;
  readonly source: SettingsSource;
  readonly warn: (message: string) => void;
  readonly list: Lister;
  readonly featureFiles: readonly FeatureFile[];
}

/** Tells a search which files are inputs of --each. They don't make their directory a suite. */
interface InputFilter {
  /** Finds the inputs of the suite in this directory, if it is one. */
  load(listing: Listing): Promise<unknown>;
  withoutInputs(listing: Listing): Listing;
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
        found.push(
          ...(isSuite(inputs.withoutInputs(inner), search.source)
            ? [path]
            : await suitesAmongFixtures(inputs.withoutInputs(inner))),
        );
    }
    return found;
  };

  const listings: Listing[] = [];
  /** Says whether there is a suite at or below the directory. */
  const visit = async (whole: Listing): Promise<boolean> => {
    listings.push(whole);
    await inputs.load(whole);
    const listing = inputs.withoutInputs(whole);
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

export function neverSearched(name: string): boolean {
  return name === 'node_modules' || name.startsWith('.') || /\.(?:before|after(?:@[^@]+)?|after-actual)$/.test(name);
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
    `the scripts in ${named} were not run, because they are in a subdirectory of a suite; use --recursive, or --no-recursive if they are fixtures`,
  );
}

const STICKY = 0o1000;

/** Whether anyone may have put files there, as in /tmp. */
export function isOpenToAll(directory: string): boolean {
  return ((statOrUndefined(directory)?.mode ?? STICKY) & STICKY) !== 0;
}

/**
 * The suites with --each above a directory, whose inputs it may hold. Like the search for `.cmdtestrc`, this ends at a
 * repository's top and before a directory that anyone can write to. From a suite it ends at the working directory.
 */
export function ownersAbove(listing: Listing, search: Search): Listing[] {
  const isPlainSuite = hasScripts(listing);
  const owners: Listing[] = [];
  let current = resolve(search.cwd, listing.directory);
  while (current !== '/' && !statOrUndefined(inside(current, '.git'))) {
    current = dirname(current);
    if (isPlainSuite && !`${current}/`.startsWith(inside(search.cwd, ''))) break;
    if (current !== search.cwd && isOpenToAll(current)) break;
    owners.push(...ownerAt(relative(search.cwd, current) || '.', search));
  }
  return owners;
}

/** The directory, if a script there has --each. No other suite is read, so that its faults stay out of this run. */
export function ownerAt(path: string, search: Search): Listing[] {
  const listing = listIfReadable(path.startsWith('-') ? `./${path}` : path, search.list);
  if (!listing || !hasScripts(listing)) return [];
  const options = listing.names.filter((name) => name.endsWith('.options'));
  return options.some((name) => mentionsEach(inside(listing.directory, name))) ? [listing] : [];
}

function mentionsEach(path: string): boolean {
  try {
    return /^[ \t]*(?:--)?each\b/m.test(decodeTyped(readStart(path, MIB)));
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
