import type { Attempt, AttemptRequest } from '../../run/attempt/request.ts';
import { joined, type AttemptResult } from '../../run/results.ts';
import type { TestSettings } from '../../suite/settings.ts';
import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { FakedAttempt, type FakesServices } from './attempt.ts';
import { expectedCall, readCallsFile, type Entry } from './calls-file.ts';
import { changedCalls, makesDifference, withCallOf } from './revise.ts';

const MOST_ATTEMPTS = 100;

/**
 * A call whose arguments have changed has no entry, and so gets no reply. Then all that follows may differ too, and must
 * not be recorded. So the attempt is made again, with those arguments in the entry.
 */
export async function attemptWithFakes(
  request: AttemptRequest,
  inner: Attempt,
  services: FakesServices,
): Promise<AttemptResult> {
  const { golden, settings } = request.test;
  const file = readCallsFile(golden.calls.source);
  checkCommands(file.entries, settings);
  /** From an entry of the file to the one that is tried in its place. */
  const trials = new Map<Entry, Entry>();
  const refuted = new Set<Entry>();
  /** Of the entries that were last put on trial, the one whose call came first. */
  let earliest: Entry | undefined;
  let result: AttemptResult | undefined;
  for (let attempts = 1; ; attempts++) {
    const entries = file.entries.map((entry) => trials.get(entry) ?? entry);
    const fakes = new FakedAttempt(request.test, file, entries, services);
    result = joined(result, await fakes.run(request, inner));
    if (result.outcome.status !== 'failed' || !fakes.mayRunAgain || attempts === MOST_ATTEMPTS) return result;

    const { calls } = fakes;
    const used = new Set(calls.map(({ entry }) => entry));
    const before = trials.size;
    for (const [original, trial] of trials) {
      const isStillCalled = fakes.wasMissed(original);
      if (used.has(trial) && !isStillCalled) continue;
      trials.delete(original);
      // A later call may have had odd arguments only because an earlier one got no reply, so its entry gets another try.
      if (isStillCalled || original === earliest) refuted.add(original);
    }
    if (trials.size < before) continue;
    const changed = [...changedCalls(calls, entries, settings)].filter(
      ([call, entry]) => makesDifference(entry, call) && !refuted.has(entry),
    );
    if (changed.length === 0) return result;
    earliest = changed[0]?.[1];
    for (const [call, entry] of changed) trials.set(entry, withCallOf(call, entry));
  }
}

function checkCommands(entries: readonly Entry[], { fakes }: TestSettings): void {
  const names = fakes.map(({ name }) => name);
  for (const entry of entries) {
    const [command = ''] = expectedCall(entry, []).words;
    if (names.includes(command)) continue;
    const [shown = ''] = entry.call.split(' ');
    throw new UserError(
      `${entry.location}: ${shown} is not faked${didYouMean(shown, names) || `; add --fake ${shown}`}`,
    );
  }
}
