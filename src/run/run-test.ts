import { faultFrom } from '../judge/failure.ts';
import { goldenFilesOf } from '../judge/judge.ts';
import type { Expectation } from '../judge/observation.ts';
import { Scratch } from '../process/scratch.ts';
import type { Test } from '../suite/plan.ts';
import { attempt, type Attempt } from './attempt/attempt.ts';
import { attachmentFor } from './attempt/choose-attachment.ts';
import type { AttemptContext, Ledger } from './context.ts';
import type { Debugging } from './debugging.ts';
import type { Listener } from './events.ts';
import { removeOldEvidence } from './old-evidence.ts';
import type { OpenSuite } from './open-suite.ts';
import { failed, type Outcome, type TestResult } from './outcome.ts';
import { expectingFailure } from './strategies/xfail.ts';
import { warnOfUnsetCommand } from './unset-command.ts';

/** A test's life, in a suite that is set up: its attempts, and then its evidence or its new golden files. */
export async function runTest(
  test: Test,
  suite: OpenSuite,
  slot: number,
  accept: boolean,
  emit: Listener,
  debugging?: Debugging,
): Promise<Pick<TestResult, 'outcome' | 'timings' | 'logs' | 'workArea'>> {
  const { against, xfail, retries, repeat, eventuallyMs, keep } = test.settings;
  const { session } = test;
  const { caller, supervisor, tempDirs } = suite.host;
  const ledger: Ledger = { owner: test, scratch: new Scratch(tempDirs), timings: [], emit };
  const attachment = attachmentFor(test);
  let place: AttemptContext | undefined;

  const attemptAfresh: Attempt = (variant, expectation, adapt) => {
    const fresh = (place = suite.freshPlace(variant, slot, ledger));
    const attemptIn = (where: AttemptContext): Promise<Outcome> =>
      attempt(variant, expectation, adapt?.(attachment) ?? attachment, where);
    if (variant.settings.isolate.length === 0) return attemptIn(fresh);
    return import('../features/isolation/isolation.ts')
      .then(({ isolated }) => isolated(fresh, variant, suite, debugging?.test === test))
      .then(attemptIn);
  };
  const attemptSettled: Attempt =
    eventuallyMs === 0
      ? attemptAfresh
      : async (variant, expectation) =>
          (await import('./strategies/settling.ts')).untilSettled(variant, expectation, attemptAfresh, accept);
  const tryOnce = (adapt?: (usual: Expectation) => Expectation): Promise<Outcome> => {
    ledger.scratch.clear();
    const chosen: Attempt = adapt ? (variant, usual) => attemptSettled(variant, adapt(usual)) : attemptSettled;
    if (session) return import('./strategies/session.ts').then(({ trySession }) => trySession(test, session, chosen));
    if (against === undefined) return chosen(test, goldenFilesOf(test));
    return import('./strategies/against.ts').then(({ againstReference, referenceAlone }) =>
      (accept ? referenceAlone : againstReference)(test, chosen, caller.env, ledger),
    );
  };
  const runOnce = (): Promise<Outcome> => {
    if (xfail !== undefined) return expectingFailure(tryOnce, xfail);
    if (retries === 0) return tryOnce();
    return import('./strategies/retries.ts').then(({ withRetries }) =>
      withRetries(tryOnce, retries, accept, () => supervisor.interrupted),
    );
  };

  if (debugging?.test === test) {
    const outcome = await (await import('./debugging.ts')).debugAttempt(debugging, attemptAfresh);
    ledger.scratch.clear();
    return { outcome, timings: ledger.timings, workArea: keep && place ? suite.keep(place) : undefined };
  }

  if (!debugging && (against === undefined || accept)) removeOldEvidence(test, emit);
  let outcome: Outcome;
  try {
    if (repeat === 1) outcome = await runOnce();
    else if (accept && xfail === undefined)
      outcome = await (await import('./strategies/learning.ts')).learning(test, tryOnce, ledger);
    else {
      // A further run would replace the DATADIR that is to be kept.
      const isStopped = (hasFailed: boolean): boolean => supervisor.interrupted || (keep && hasFailed);
      outcome = await (await import('./strategies/repeat.ts')).repeated(runOnce, repeat, isStopped, ledger);
    }
    if ('failures' in outcome && !debugging)
      outcome = (await import('./record.ts')).record(test, outcome, accept, emit);
  } catch (error) {
    outcome = failed(faultFrom(error));
  } finally {
    ledger.scratch.clear();
  }

  if (outcome.status === 'failed' || outcome.status === 'accepted') warnOfUnsetCommand(test, place, emit);
  const workArea = outcome.status === 'failed' && keep && place ? suite.keep(place) : undefined;
  return { outcome, timings: ledger.timings, logs: ledger.logs, workArea };
}
