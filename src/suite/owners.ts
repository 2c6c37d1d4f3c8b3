import { dirname, relative, resolve } from 'node:path';
import { readStart } from '../files/content.ts';
import { inside, statOrUndefined } from '../files/paths.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Listing } from './listing.ts';
import { hasScripts } from './script-layout.ts';
import { listIfReadable, type Search } from './search.ts';

const STICKY = 0o1000;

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
    if (current !== search.cwd && ((statOrUndefined(current)?.mode ?? STICKY) & STICKY) !== 0) break;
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
