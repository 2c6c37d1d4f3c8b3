// Tells someone who has waited for a serial run about -j.
import { availableParallelism } from 'node:os';
import type { Listener } from '../run/results.ts';
import type { Plan, Test } from '../suite/plan.ts';

const LONG_RUN_MS = 20_000;
/** A smaller share of the time is not worth a line. */
const LEAST_SAVING = 0.1;

/** A listener that calls `say` at the end of a long run, if more jobs would shorten it. */
export function jobsHint({ tests }: Plan, say: (message: string) => void, cores = availableParallelism): Listener {
  let [total, overlapping, longest] = [0, 0, 0];
  return (event) => {
    if (event.kind === 'test-result') {
      const { test, durationMs } = event.result;
      total += durationMs;
      if (!mayOverlap(test)) return;
      overlapping += durationMs;
      longest = Math.max(longest, durationMs);
    }
    if (event.kind !== 'run-finished' || event.durationMs <= LONG_RUN_MS) return;
    const saved = overlapping - Math.max(longest, overlapping / cores());
    if (saved < Math.max(total, LONG_RUN_MS) * LEAST_SAVING || tests.some(({ suite }) => suite.settings.jobs > 1))
      return;
    const [savedSeconds, allSeconds] = [saved, event.durationMs].map((ms) => Math.round(ms / 1000));
    const mayIsolate = process.platform === 'linux' && tests.some(({ settings }) => settings.isolate.length === 0);
    const isolating = mayIsolate ? '; add --isolate if tests share ports or files' : '';
    say(`-j auto could save up to ${savedSeconds} s of these ${allSeconds} s, on ${cores()} cores${isolating}`);
  };
}

function mayOverlap({ settings, suite }: Test): boolean {
  return !settings.serial && !suite.settings.serial && !suite.settings.sharedDatadir && settings.locks.length === 0;
}
