import { existsSync, rmSync } from 'node:fs';
import { orUndefined } from '../files/errors.ts';
import type { Environment } from '../process/launcher.ts';
import type { Listener } from '../run/events.ts';
import type { Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { cacheDirectory, cacheFile, homeOf, readCached, writeCached } from './cache.ts';

const VERSION = 1;

/** One file for each suite or document that has failed tests. */
interface Stored {
  readonly version: typeof VERSION;
  readonly suite: string;
  readonly failed: readonly string[];
}

/** Which tests failed when they last ran, kept in the user's cache directory for --failed. */
export class FailureMemory {
  readonly directory: string | undefined;

  constructor(env: Environment) {
    this.directory = cacheDirectory(env, 'failed');
  }

  /** Those of the tests that failed last time. A damaged file is a UserError, or if `forgiving` counts as empty. */
  failedAmong(tests: readonly Test[], forgiving?: 'forgiving'): Test[] {
    const read = (home: string): Set<string> | undefined =>
      forgiving ? orUndefined(() => this.#read(home)) : this.#read(home);
    const byHome = new Map([...new Set(tests.map(homeOf))].map((home) => [home, read(home)]));
    return tests.filter((test) => byHome.get(homeOf(test))?.has(test.name));
  }

  /** Learns from a run. A test that was skipped or did not run stays as it was. */
  listener(): Listener {
    const learnt = new Map<string, Map<string, boolean>>();
    return (event) => {
      if (event.kind === 'test-result') {
        const { test, outcome } = event.result;
        if (outcome.status === 'skipped' || outcome.status === 'not-run') return;
        const verdicts = learnt.get(homeOf(test)) ?? new Map<string, boolean>();
        learnt.set(homeOf(test), verdicts.set(test.name, outcome.status === 'failed'));
      } else if (event.kind === 'suite-result' && event.result.failures.length > 0) {
        // Any of its tests may be what made teardown-once fail.
        learnt.get(event.result.suite.absolutePath)?.forEach((_, name, verdicts) => verdicts.set(name, true));
      } else if (event.kind === 'run-finished') {
        for (const [home, verdicts] of learnt) this.#update(home, verdicts);
      }
    };
  }

  #update(home: string, verdicts: ReadonlyMap<string, boolean>): void {
    const path = cacheFile(this.directory, home);
    if (path === undefined) return;
    const failed = orUndefined(() => this.#read(home)) ?? new Set();
    verdicts.forEach((hasFailed, name) => (hasFailed ? failed.add(name) : failed.delete(name)));
    const stored: Stored = { version: VERSION, suite: home, failed: [...failed] };
    // A cache that can't be written is no reason to trouble a run: --failed will run everything, and say so.
    orUndefined(() => {
      if (failed.size === 0) return void (existsSync(path) && rmSync(path));
      writeCached(path, stored);
    });
  }

  #read(home: string): Set<string> {
    const path = cacheFile(this.directory, home);
    if (path === undefined || !existsSync(path)) return new Set();
    const stored = readCached(path);
    if (!isStored(stored)) throw new UserError(`${path}, which remembers failed tests, is damaged`);
    return new Set(stored.suite === home ? stored.failed : []);
  }
}

function isStored(value: unknown): value is Stored {
  const { version, suite, failed } = (value ?? {}) as Record<keyof Stored, unknown>;
  return (
    version === VERSION &&
    typeof suite === 'string' &&
    Array.isArray(failed) &&
    failed.every((name) => typeof name === 'string')
  );
}
