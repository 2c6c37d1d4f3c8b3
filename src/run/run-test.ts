import { faultFrom } from '../judge/failure.ts';
import { goldenFilesOf } from '../judge/judge.ts';
import type { Test } from '../suite/plan.ts';
import { attempt, type Attempt } from './attempt/attempt.ts';
import { attachmentFor } from './attempt/choose-attachment.ts';
import type { Listener } from './events.ts';
import { removeOldEvidence } from './old-evidence.ts';
import type { OpenSuite } from './open-suite.ts';
import { failed, type Outcome, type TestResult } from './outcome.ts';
import type { Ledger, Place } from './place.ts';
import { expectingFailure } from './repetition/xfail.ts';
import { Scratch } from './scratch.ts';
import { warnOfUnsetCommand } from './unset-command.ts';

/** A test's life, in a suite that is set up: its attempts, and then its evidence or its new golden files. */
export async function runTest(
  test: Test,
  suite: OpenSuite,
  slot: number,
  accept: boolean,
  emit: Listener,
): Promise<Pick<TestResult, 'outcome' | 'timings' | 'workArea'>> {
  const { against, xfail, retries, eventuallyMs, keep } = test.settings;
  const { caller, supervisor, tempDirs } = suite.host;
  const ledger: Ledger = { owner: test, scratch: new Scratch(tempDirs), timings: [], emit };
  const attachment = attachmentFor(test.settings);
  let place: Place | undefined;

  const attemptAfresh: Attempt = (variant, expectation, adapt) => {
    place = suite.freshPlace(variant, slot, ledger);
    return attempt(variant, expectation, adapt?.(attachment) ?? attachment, place);
  };
  const attemptSettled: Attempt =
    eventuallyMs === 0
      ? attemptAfresh
      : async (variant, expectation) =>
          (await import('./repetition/settling.ts')).untilSettled(variant, expectation, attemptAfresh, accept);
  const tryOnce = (): Promise<Outcome> => {
    ledger.scratch.clear();
    if (against === undefined) return attemptSettled(test, goldenFilesOf(test));
    return import('./repetition/against.ts').then(({ againstReference, referenceAlone }) =>
      (accept ? referenceAlone : againstReference)(test, attemptSettled, caller.env, ledger),
    );
  };

  if (against === undefined || accept) removeOldEvidence(test, emit);
  let outcome: Outcome;
  try {
    if (xfail !== undefined) outcome = await expectingFailure(tryOnce, xfail);
    else if (retries > 0) {
      const { withRetries } = await import('./repetition/retries.ts');
      outcome = await withRetries(tryOnce, retries, accept, () => supervisor.interrupted);
    } else outcome = await tryOnce();
    if ('failures' in outcome) outcome = (await import('./record.ts')).record(test, outcome, accept, emit);
  } catch (error) {
    outcome = failed(faultFrom(error));
  } finally {
    ledger.scratch.clear();
  }

  if (outcome.status === 'failed' || outcome.status === 'accepted') warnOfUnsetCommand(test, place, emit);
  const workArea = outcome.status === 'failed' && keep && place ? suite.keep(place) : undefined;
  return { outcome, timings: ledger.timings, workArea };
}
