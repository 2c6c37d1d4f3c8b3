// What cmdtest remembers between runs, in the user's cache directory: which tests failed, and how long tests took.
// Each suite or document has one file of each kind.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { writeAtomically } from '../files/atomic.ts';
import { readLimited } from '../files/content.ts';
import { orUndefined } from '../files/errors.ts';
import { whileLocked } from '../files/lock.ts';
import { statOrUndefined } from '../files/paths.ts';
import type { Environment } from '../process/launcher.ts';
import type { Listener } from '../run/results.ts';
import type { Test } from '../suite/plan.ts';
import { hash } from '../text/hash.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

const SIZE_LIMIT = 64 * MIB;

export function cacheDirectory(
  { XDG_CACHE_HOME: cache, HOME: home }: Environment,
  name: 'failed' | 'durations',
): string | undefined {
  const base = cache && isAbsolute(cache) ? cache : home ? `${home}/.cache` : undefined;
  return base && join(base, 'cmdtest-ts', name);
}

const FAILURES_VERSION = 1;

/** One file for each suite or document that has failed tests. */
interface StoredFailures {
  readonly version: typeof FAILURES_VERSION;
  readonly suite: string;
  readonly failed: readonly string[];
}

/** Which tests failed when they last ran, kept in the user's cache directory for --failed. */
export class FailureMemory {
  readonly directory: string | undefined;

  constructor(env: Environment) {
    this.directory = cacheDirectory(env, 'failed');
  }

  /**
   * The tests among these that failed last time. A damaged file throws a UserError, or counts as empty if `forgiving`.
   */
  failedAmong(tests: readonly Test[], forgiving?: 'forgiving'): Test[] {
    const read = (key: string): Set<string> | undefined =>
      forgiving ? orUndefined(() => this.#read(key)) : this.#read(key);
    const byKey = new Map([...new Set(tests.map(cacheKeyOf))].map((key) => [key, read(key)]));
    return tests.filter((test) =>
      [test, test.alias ?? test].some(({ name }) => byKey.get(cacheKeyOf(test))?.has(name)),
    );
  }

  /** Records the results of a run. The entry of a test that was skipped or did not run is left unchanged. */
  listener(): Listener {
    const results = new Map<string, Map<string, boolean>>();
    return (event) => {
      if (event.kind === 'test-result') {
        const { test, outcome } = event.result;
        if (outcome.status === 'skipped' || outcome.status === 'not-run') return;
        const verdicts = results.get(cacheKeyOf(test)) ?? new Map<string, boolean>();
        results.set(cacheKeyOf(test), verdicts.set(test.name, outcome.status === 'failed'));
        // An earlier release may have remembered it under that name.
        if (test.alias) verdicts.set(test.alias.name, false);
      } else if (event.kind === 'suite-result' && event.result.failures.length > 0) {
        // Any of its tests may be what made teardown-once fail.
        results.get(event.result.suite.absolutePath)?.forEach((_, name, verdicts) => verdicts.set(name, true));
      } else if (event.kind === 'run-finished') {
        for (const [key, verdicts] of results) this.#update(key, verdicts);
      }
    };
  }

  #update(key: string, verdicts: ReadonlyMap<string, boolean>): void {
    const path = cacheFile(this.directory, key);
    if (path === undefined || (![...verdicts.values()].includes(true) && !existsSync(path))) return;
    updateCached(path, (): StoredFailures | undefined => {
      const failed = orUndefined(() => this.#read(key)) ?? new Set();
      verdicts.forEach((hasFailed, name) => (hasFailed ? failed.add(name) : failed.delete(name)));
      return failed.size === 0 ? undefined : { version: FAILURES_VERSION, suite: key, failed: [...failed] };
    });
  }

  #read(key: string): Set<string> {
    const path = cacheFile(this.directory, key);
    if (path === undefined || !existsSync(path)) return new Set();
    const stored = readCached(path);
    if (!isStoredFailures(stored)) throw new UserError(`${path}, which remembers failed tests, is damaged`);
    return new Set(stored.suite === key ? stored.failed : []);
  }
}

function isStoredFailures(value: unknown): value is StoredFailures {
  const { version, suite, failed } = (value ?? {}) as Record<keyof StoredFailures, unknown>;
  return (
    version === FAILURES_VERSION &&
    typeof suite === 'string' &&
    Array.isArray(failed) &&
    failed.every((name) => typeof name === 'string')
  );
}

const DURATIONS_VERSION = 1;
/**
 * Quicker tests gain nothing from starting early, so they are not stored. That keeps them in their usual order, and a
 * quick suite needs no file at all.
 */
const MIN_REMEMBERED_MS = 50;

/** Milliseconds by the test's name. */
type Durations = Map<string, number>;

/**
 * How long tests took when they last ran. This is kept apart from the failures, because cmdtest 1.0.0 rewrites and
 * removes the files that hold those.
 */
export class DurationMemory {
  readonly #directory: string | undefined;

  constructor(env: Environment) {
    this.#directory = cacheDirectory(env, 'durations');
  }

  /** The remembered durations in milliseconds. Quick tests have none. */
  recall(tests: readonly Test[]): Map<Test, number> {
    const byKey = new Map([...new Set(tests.map(cacheKeyOf))].map((key) => [key, this.#read(key)]));
    const known = new Map<Test, number>();
    for (const test of tests) {
      const ms = byKey.get(cacheKeyOf(test))?.get(test.name);
      if (ms !== undefined) known.set(test, ms);
    }
    return known;
  }

  /** Records the results of a run. The entry of a test that was skipped or did not run is left unchanged. */
  listener(): Listener {
    const results = new Map<string, Durations>();
    return (event) => {
      if (event.kind === 'test-result') {
        const { test, outcome, durationMs } = event.result;
        if (outcome.status === 'skipped' || outcome.status === 'not-run' || durationMs === 0) return;
        const durations = results.get(cacheKeyOf(test)) ?? new Map<string, number>();
        results.set(cacheKeyOf(test), durations.set(test.name, Math.round(durationMs)));
      } else if (event.kind === 'run-finished') {
        for (const [key, durations] of results) this.#update(key, durations);
      }
    };
  }

  #update(key: string, results: Durations): void {
    const path = cacheFile(this.#directory, key);
    const isSlow = ([, ms]: [string, number]): boolean => ms >= MIN_REMEMBERED_MS;
    if (path === undefined || (![...results].some(isSlow) && !existsSync(path))) return;
    updateCached(path, () => {
      const durations = [...new Map([...this.#read(key), ...results])].filter(isSlow);
      return durations.length === 0 ? undefined : { version: DURATIONS_VERSION, suite: key, durations };
    });
  }

  /** A damaged file counts as empty, because durations only improve the order in which tests start. */
  #read(key: string): Durations {
    const path = cacheFile(this.#directory, key);
    const stored = path && statOrUndefined(path)?.isFile() ? readCached(path) : undefined;
    const { version, suite, durations } = (stored ?? {}) as Record<string, unknown>;
    return new Map(
      version === DURATIONS_VERSION && suite === key && Array.isArray(durations)
        ? durations.filter(isDurationEntry)
        : [],
    );
  }
}

function isDurationEntry(value: unknown): value is [string, number] {
  return Array.isArray(value) && typeof value[0] === 'string' && Number.isSafeInteger(value[1]) && value[1] >= 0;
}

/** The path of the document or suite in whose cache files a test is remembered. */
function cacheKeyOf({ document, suite }: Test): string {
  return document ?? suite.absolutePath;
}

function cacheFile(directory: string | undefined, key: string): string | undefined {
  return directory && `${directory}/${hash(key).toString(16)}.json`;
}

/** Undefined if the file can't be read, or holds no JSON. */
function readCached(path: string): unknown {
  return orUndefined((): unknown => JSON.parse(readLimited(path, SIZE_LIMIT).toString()));
}

/**
 * Stores what `revise` returns, or removes the file. `revise` must read the file itself, because other processes may be
 * updating it too. An unwritable cache must not disturb the run: a later --failed will run everything, and say so.
 */
function updateCached(path: string, revise: () => object | undefined): void {
  orUndefined(() => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    whileLocked(path, () => {
      const value = revise();
      if (value === undefined) rmSync(path, { force: true });
      else writeAtomically(path, Buffer.from(`${JSON.stringify(value)}\n`));
    });
  });
}
