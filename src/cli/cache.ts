// The user's cache directory, which has one file of each kind for a suite or document.
import { mkdirSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { writeAtomically } from '../files/atomic.ts';
import { readLimited } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import type { Environment } from '../process/launcher.ts';
import type { Test } from '../suite/plan.ts';
import { hash } from '../text/hash.ts';
import { MIB } from '../text/units.ts';

const SIZE_LIMIT = 64 * MIB;

export function cacheDirectory(
  { XDG_CACHE_HOME: cache, HOME: home }: Environment,
  name: 'failed' | 'durations',
): string | undefined {
  const base = cache && isAbsolute(cache) ? cache : home ? `${home}/.cache` : undefined;
  return base && join(base, 'cmdtest-ts', name);
}

/** The suite or document under which a test is remembered. */
export function homeOf({ document, suite }: Test): string {
  return document ?? suite.absolutePath;
}

export function cacheFile(directory: string | undefined, home: string): string | undefined {
  return directory && `${directory}/${hash(home).toString(16)}.json`;
}

/** Undefined if the file can't be read, or holds no JSON. */
export function readCached(path: string): unknown {
  return orUndefined((): unknown => JSON.parse(readLimited(path, SIZE_LIMIT).toString()));
}

export function writeCached(path: string, value: object): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeAtomically(path, Buffer.from(`${JSON.stringify(value)}\n`));
}
