import { rmSync } from 'node:fs';
import { orUndefined } from '../files/errors.ts';
import { statOrUndefined } from '../files/paths.ts';
import type { Environment } from '../process/launcher.ts';
import type { Listener } from '../run/events.ts';
import type { Test } from '../suite/plan.ts';
import { cacheDirectory, cacheFile, homeOf, readCached, writeCached } from './cache.ts';

const VERSION = 1;
/** Quicker tests gain nothing from an early start. Leaving them out keeps their order, and a quick suite needs no file. */
const LEAST_MS = 50;

/** Milliseconds by the test's name. */
type Durations = Map<string, number>;

/** How long tests took when they last ran. It has files of its own, because 1.0.0 rewrites and removes the failures'. */
export class DurationMemory {
  readonly #directory: string | undefined;

  constructor(env: Environment) {
    this.#directory = cacheDirectory(env, 'durations');
  }

  /** Only the tests that took long enough to matter. */
  recall(tests: readonly Test[]): Map<Test, number> {
    const byHome = new Map([...new Set(tests.map(homeOf))].map((home) => [home, this.#read(home)]));
    const known = new Map<Test, number>();
    for (const test of tests) {
      const ms = byHome.get(homeOf(test))?.get(test.name);
      if (ms !== undefined) known.set(test, ms);
    }
    return known;
  }

  /** Learns from a run. A test that was skipped or did not run stays as it was. */
  listener(): Listener {
    const learnt = new Map<string, Durations>();
    return (event) => {
      if (event.kind === 'test-result') {
        const { test, outcome, durationMs } = event.result;
        if (outcome.status === 'skipped' || outcome.status === 'not-run' || durationMs === 0) return;
        const durations = learnt.get(homeOf(test)) ?? new Map<string, number>();
        learnt.set(homeOf(test), durations.set(test.name, Math.round(durationMs)));
      } else if (event.kind === 'run-finished') {
        for (const [home, durations] of learnt) orUndefined(() => this.#update(home, durations));
      }
    };
  }

  #update(home: string, learnt: Durations): void {
    const path = cacheFile(this.#directory, home);
    if (path === undefined) return;
    const known = this.#read(home);
    const durations = [...new Map([...known, ...learnt])].filter(([, ms]) => ms >= LEAST_MS);
    if (durations.length === 0) return void (known.size > 0 && rmSync(path));
    writeCached(path, { version: VERSION, suite: home, durations });
  }

  /** A damaged file counts as empty: all that is lost is a better order. */
  #read(home: string): Durations {
    const path = cacheFile(this.#directory, home);
    const stored = path && statOrUndefined(path)?.isFile() ? readCached(path) : undefined;
    const { version, suite, durations } = (stored ?? {}) as Record<string, unknown>;
    return new Map(version === VERSION && suite === home && Array.isArray(durations) ? durations.filter(isEntry) : []);
  }
}

function isEntry(value: unknown): value is [string, number] {
  return Array.isArray(value) && typeof value[0] === 'string' && Number.isSafeInteger(value[1]) && value[1] >= 0;
}
