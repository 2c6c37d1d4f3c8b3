// A strategy decides how many attempts a test gets, and what their results add up to.
import type { Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import { isAboutTheProgram, recordable } from '../../judge/soundness.ts';
import type { Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import type { Attempt } from '../attempt/request.ts';
import { expectationOf } from '../feature.ts';
import { failed, joined, type AttemptResult, type LogText, type Outcome } from '../results.ts';
import { compareWithReference, runReferenceAlone } from './against/against.ts';
import { inMemory, type RunAgain, type StrategyContext } from './context.ts';
import { eventually } from './eventually.ts';
import { learnFromRuns } from './learning.ts';

export { checkPrograms } from './against/programs.ts';

/** Runs a test with all its strategies. From the outside in: --repeat, --xfail or --retries, --against, --eventually. */
export function runStrategies(test: Test, outer: StrategyContext): Promise<AttemptResult> {
  const { against, xfail, retries, repeat, eventuallyMs } = test.settings;
  const attempt: Attempt = eventuallyMs === 0 ? outer.attempt : (request) => eventually(request, outer);
  const context = { ...outer, attempt };

  const oneTry: RunAgain = () => {
    context.scratch.clear();
    if (against === undefined) return attempt({ test, expectation: expectationOf(test, context.features) });
    return context.services.isAccepting ? runReferenceAlone(test, context) : compareWithReference(test, context);
  };
  // A run is one try, or under --retries several.
  const oneRun: RunAgain = () =>
    xfail === undefined ? withRetries(oneTry, retries, context) : expectingFailure(oneTry, xfail);

  if (repeat === 1) return oneRun();
  if (context.services.acceptsAll && xfail === undefined) return learnFromRuns(test, oneTry, context);
  return repeated(oneRun, test.settings, context);
}

/** `--xfail` excuses what the program did wrong. It does not excuse a test that could not be carried out. */
async function expectingFailure(oneTry: RunAgain, reason: string): Promise<AttemptResult> {
  const result = await oneTry();
  const { outcome } = result;
  if (outcome.status === 'passed') return { ...result, outcome: failed({ kind: 'unexpected-pass', reason }) };
  if (outcome.status !== 'failed' || !outcome.failures.every(isAboutTheProgram)) return result;
  return { ...result, outcome: { status: 'xfailed', reason, failures: outcome.failures } };
}

/** `--retries`: tries a failed test again. A later pass counts as flaky. Otherwise the last try is the result. */
async function withRetries(oneTry: RunAgain, retries: number, context: StrategyContext): Promise<AttemptResult> {
  let result = await oneTry();
  if (retries === 0 || result.outcome.status !== 'failed') return result;
  const first = result.outcome.failures;
  const fingerprints = new Set([fingerprintOf(first)]);
  let last = first;
  for (let tries = 2; tries <= retries + 1 && !context.services.supervisor.interrupted; tries++) {
    result = joined(result, await oneTry());
    const { outcome } = result;
    if (outcome.status === 'passed') return { ...result, outcome: { status: 'flaky', tries, failures: first } };
    if (outcome.status === 'skipped')
      return {
        ...result,
        outcome: failed(...first, { kind: 'fault', message: `try ${tries} was skipped: ${outcome.reason}` }),
      };
    if (outcome.status !== 'failed') return result;
    last = outcome.failures;
    fingerprints.add(fingerprintOf(last));
  }

  if (fingerprints.size === 1 || recordable(last).length === 0) return result;
  if (context.services.isAccepting) {
    const message = 'nothing to accept: the tries gave different results';
    const advice = 'The next run would not pass with any of them.';
    return { ...result, outcome: failed(...last, { kind: 'unstable', message, advice }) };
  }
  const refusal = 'The tries gave different results, so accepting this one will not make the test pass.';
  return {
    ...result,
    outcome: failed(...last.map((each, index) => (index === 0 ? { ...each, refusal, isUnsteady: true } : each))),
  };
}

/** `--repeat`: runs a test that many times from scratch. It fails if any run does, and shows the first failure. */
async function repeated(
  oneRun: RunAgain,
  { repeat, keep }: TestSettings,
  context: StrategyContext,
): Promise<AttemptResult> {
  let result: AttemptResult | undefined;
  let first: { failures: readonly Failure[]; logs: readonly LogText[] } | undefined;
  let withoutFailure: Outcome = { status: 'not-run' };
  let [runs, failedRuns] = [0, 0];
  const fingerprints = new Set<string>();
  // Under --keep, a further run would replace the DATADIR of the one that failed.
  const mayGoOn = (): boolean => runs < repeat && !context.services.supervisor.interrupted && !(keep && first);
  do {
    result = joined(result, await oneRun());
    const { outcome, logs } = result;
    runs++;
    if (outcome.status === 'failed') {
      failedRuns++;
      first ??= { failures: inMemory(outcome.failures), logs };
      fingerprints.add(fingerprintOf(outcome.failures));
    } else if (withoutFailure.status !== 'flaky') withoutFailure = outcome;
  } while (result.outcome.status !== 'skipped' && mayGoOn());

  if (!first) {
    const wasCutShort = runs < repeat && withoutFailure.status !== 'skipped';
    return { ...result, outcome: wasCutShort ? { status: 'not-run' } : withoutFailure };
  }
  const { failures, logs } = first;
  const message = `failed ${failedRuns} of ${runs} runs`;
  const [head, ...rest] = failures;
  const isSteady = failedRuns === runs && fingerprints.size === 1;
  if (isSteady && head && 'proposal' in head)
    return { ...result, logs, outcome: failed({ ...head, refusal: `It ${message} in this way.` }, ...rest) };
  const advice = isSteady
    ? ''
    : 'The first failure is shown. If only the output varies, --accept --repeat 3 may learn how.';
  return { ...result, logs, outcome: failed(...failures, { kind: 'unstable', message, advice }) };
}
