import type { Change } from '../changes/change.ts';
import { reasonOf } from '../files/errors.ts';
import type { AcceptPatch } from '../golden/accept-patch.ts';
import type { Acceptor } from '../golden/accept.ts';
import { removeEvidence } from '../golden/evidence.ts';
import { faultFrom } from '../judge/failure.ts';
import { isDifference, recordable } from '../judge/soundness.ts';
import { Scratch } from '../process/scratch.ts';
import type { Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import { attempt } from './attempt/attempt.ts';
import type { Attempt } from './attempt/request.ts';
import { AttemptLog, type RunServices } from './context.ts';
import { expectationOf, type FeaturesOf } from './feature.ts';
import { explainCommand } from './missing-command.ts';
import type { OpenSuite } from './open-suite.ts';
import { brokenAttempt, failed, type AttemptResult, type Outcome, type RunEvent, type TestResult } from './results.ts';

/** What all the tests of a run are run with. */
export interface TestRunOptions {
  readonly featuresOf: FeaturesOf;
  /** Set under --accept. Without it, differences are written as evidence: -actual and -diff files. */
  readonly acceptor?: Acceptor | undefined;
  /** Set under `--report patch`. */
  readonly patch?: AcceptPatch | undefined;
  /** Set under --debug, which neither writes nor removes any evidence. */
  readonly debugging?: Debugging | undefined;
}

/** The test that --debug is about, and how to run it. */
export interface Debugging {
  readonly test: Test;
  run(attempt: Attempt): Promise<AttemptResult>;
}

export type TestEnd = Pick<TestResult, 'outcome' | 'timings' | 'logs' | 'workArea'> & Pick<AttemptResult, 'events'>;

/** Runs a test in a suite that is set up: makes its attempts, and then records how they differ from the golden files. */
export async function runTest(
  test: Test,
  suite: OpenSuite,
  slot: number,
  services: RunServices,
  options: TestRunOptions,
): Promise<TestEnd> {
  const { featuresOf, acceptor, debugging } = options;
  const features = featuresOf(test);
  const scratch = new Scratch(services.tempDirs);
  const log = new AttemptLog();
  const plainAttempt: Attempt = async (request) => {
    const { isReference, isInteractive, adjustContext, prepare } = request;
    try {
      return await attempt(
        request,
        prepare ? [...features, { prepare }] : features,
        suite.freshContext(request.test, { slot, scratch, isReference, isInteractive, adjustContext }),
      );
    } catch (error) {
      return brokenAttempt(error);
    }
  };
  const attemptOnce = features.reduce((inner, feature) => feature.aroundAttempt?.(inner) ?? inner, plainAttempt);

  // A run that doesn't read the golden files leaves the evidence of an earlier run alone.
  const readsGoldenFiles = !debugging && (test.settings.against === undefined || acceptor !== undefined);
  if (readsGoldenFiles) removeOldEvidence(test, log);

  const isDebugged = debugging?.test === test;
  let result: AttemptResult;
  if (isDebugged) result = await debugging.run(attemptOnce);
  else if (!hasStrategy(test.settings))
    result = await attemptOnce({ test, expectation: expectationOf(test, features) });
  else {
    const { runStrategies } = await import('./strategies/strategies.ts');
    const context = { attempt: attemptOnce, features, scratch, services };
    result = await runStrategies(test, context).catch(brokenAttempt);
  }
  log.events.push(...result.events);

  let { outcome } = result;
  if ('failures' in outcome && !debugging) outcome = await record(test, outcome, options, log);
  scratch.clear();
  if (!isDebugged && result.env && (outcome.status === 'failed' || outcome.status === 'accepted'))
    outcome = await explainCommand(test, outcome, result.env, log);

  const isKept = test.settings.keep && (isDebugged || outcome.status === 'failed');
  const workArea = isKept && result.dataDir !== undefined ? suite.keep(result.dataDir, log) : undefined;
  return { outcome, timings: result.timings, logs: result.logs, workArea, events: withoutRepeats(log.events) };
}

/** Whether a test needs more than one plain attempt. */
function hasStrategy({ against, xfail, retries, repeat, eventuallyMs }: TestSettings): boolean {
  return against !== undefined || xfail !== undefined || retries > 0 || repeat > 1 || eventuallyMs > 0;
}

/** Accepts the differences of a failed test, or writes them as evidence. A run that is not sound gets neither. */
async function record(
  test: Test,
  outcome: Extract<Outcome, { failures: unknown }>,
  { acceptor, patch }: TestRunOptions,
  log: AttemptLog,
): Promise<Outcome> {
  // A result may wait long for its turn in the report, and a proposal can hold a whole tree.
  const failures = outcome.failures.map((each) => ('proposal' in each ? { ...each, proposal: undefined } : each));
  if (outcome.status !== 'failed' || !failures.every(isDifference)) return { ...outcome, failures };
  const { changesOfFailures } = await import('../changes/find.ts');
  const proposals = recordable(outcome.failures);
  let changes: Change[] | undefined;
  try {
    changes = await changesOfFailures(test, outcome.failures);
  } catch (error) {
    return failed(...failures, faultFrom(error));
  }
  if (!changes || proposals.length === 0) return { ...outcome, failures, changes };
  if (!failures.some((each) => 'isUnsteady' in each))
    patch?.add(test, proposals).forEach((message) => log.warn(message));

  if (!acceptor?.wants(changes)) {
    const { writeEvidence } = await import('../golden/write-evidence.ts');
    const hasEvidence = tryOrWarn(test, log, () => proposals.forEach(writeEvidence));
    return { status: 'failed', failures, hasEvidence, changes };
  }
  const { parts, learnt, notices, failure } = acceptor.accept(test, proposals);
  log.events.push(...notices);
  return failure ? failed(...failures, failure) : { status: 'accepted', parts, learnt, changes };
}

export function removeOldEvidence(test: Test, log: AttemptLog): void {
  if (test.evidence.length > 0) tryOrWarn(test, log, () => removeEvidence(test.evidence));
}

/** Returns false after a warning. All the tests of a read-only directory get the same one, so that it is shown once. */
function tryOrWarn({ suite }: Test, log: AttemptLog, action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const reason = reasonOf(error.cause ?? error);
    const isDirectoryClosed = /permission denied|read-only|not permitted/.test(reason);
    log.warn(
      isDirectoryClosed ? `cannot write -actual and -diff files in ${suite.directory}: ${reason}` : error.message,
    );
    return false;
  }
}

/** Each attempt of a test may give the same warning or note. */
function withoutRepeats(events: readonly RunEvent[]): readonly RunEvent[] {
  if (events.length < 2) return events;
  return [...new Map(events.map((event) => ['message' in event ? event.message : event, event])).values()];
}
