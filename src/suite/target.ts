import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { codeOf, reasonOf } from '../files/errors.ts';
import { inside, statOrUndefined } from '../files/paths.ts';
import { didYouMean } from '../text/nearest.ts';
import { UserError } from '../text/user-error.ts';
import { parseFileName } from './file-names.ts';
import { layoutOf } from './layouts.ts';
import { listDirectory, type Lister, type Listing } from './listing.ts';
import type { Test } from './plan.ts';
import { withoutPlatform } from './platforms.ts';
import { twinOf } from './test-files.ts';

/** What one PATH of the command line means: a directory to search, or with `leaf` one test in it. */
export interface Target {
  readonly path: string;
  readonly listing: Listing;
  readonly leaf: string | undefined;
}

export function resolveTarget(given: string, list: Lister = listDirectory): Target {
  // A script's path becomes an argument of its interpreter, which must not take it for a flag.
  const path = given.startsWith('-') ? `./${given}` : given;
  if (statOrUndefined(path)?.isDirectory()) {
    const listing = list(path);
    if (!belongsToTest(path, listing)) return { path, listing, leaf: undefined };
  }
  const script = scriptBeforeColon(path);
  if (script !== undefined)
    return { path, listing: list(dirname(script)), leaf: basename(script) + path.slice(script.length) };
  if (path === '' || !statOrUndefined(dirname(path))?.isDirectory()) throw missing(path, []);
  return { path, listing: list(dirname(path)), leaf: basename(path) };
}

/** `tests/compile` in the id `tests/compile:cases/bad.c`. */
function scriptBeforeColon(path: string): string | undefined {
  if (!/:.*\//s.test(path) || statOrUndefined(dirname(path))?.isDirectory()) return undefined;
  const starts = [...path.matchAll(/:/g)].map(({ index }) => path.slice(0, index));
  return starts.find((start) => statOrUndefined(`${start}.script`));
}

/** The tests that a target's leaf names, by their name or by one of their files. */
export function testsNamedBy({ listing, leaf = '' }: Target, tests: readonly Test[]): Test[] {
  const parse = listing.names.includes(leaf) ? layoutOf(listing)?.parserFor(listing) : undefined;
  const stems = [leaf, withoutPlatform(leaf)].map((name) => parse?.(name)?.stem);
  for (const wanted of [leaf, ...stems]) {
    const named = tests.filter((test) => wanted !== undefined && answersTo(test, wanted));
    if (named.length > 0) return named;
  }
  // The plain files of the case layout belong to all its cases.
  return stems.includes('') ? [...tests] : [];
}

export function noSuchTest({ path, listing }: Target, tests: readonly Test[]): UserError {
  const neighbours = [...tests.map((test) => test.name), ...listing.subdirectories];
  return missing(path, path.includes('/') ? neighbours.map((each) => inside(listing.directory, each)) : neighbours);
}

function answersTo({ name, baseName, each }: Test, wanted: string): boolean {
  if (name === wanted || baseName === wanted) return true;
  return each !== undefined && (each.script === wanted || each.script + name.slice(baseName.length) === wanted);
}

/** A test's tree, or a directory of fixtures that shares the test's name. */
function belongsToTest(path: string, listing: Listing): boolean {
  const stem = parseFileName(basename(path))?.stem ?? twinOf(basename(path), parseFileName)?.stem;
  if (stem !== undefined && statOrUndefined(inside(dirname(path), `${stem}.script`))) return true;
  return !layoutOf(listing) && !path.endsWith('/') && statOrUndefined(`${path}.script`) !== undefined;
}

function missing(path: string, neighbours: readonly string[]): UserError {
  try {
    statSync(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR')
      return new UserError(`cannot read ${path}: ${reasonOf(error)}`);
  }
  const hint = /^[0-9a-f]{7}(?:,|$)/.test(path)
    ? ` (to accept a change, write --accept=${path})`
    : didYouMean(path, neighbours);
  return new UserError(`${path}: no such directory or test${hint}`);
}
