import type { ShownDifferences } from '../golden/shown.ts';
import { partOf } from '../judge/failure.ts';
import type { Listener } from './events.ts';

/** Keeps `shown` up to date with the differences of the latest run. */
export function noteInto(shown: ShownDifferences): Listener {
  return (event) => {
    if (event.kind === 'run-started' && event.launcher !== undefined) shown.clear();
    if (event.kind !== 'test-ended') return;
    const { test, outcome } = event.result;
    if (outcome.status !== 'failed' || !outcome.hasEvidence) return;
    for (const part of outcome.failures.flatMap((failure) => partOf(failure) ?? [])) shown.note(test, part);
  };
}
