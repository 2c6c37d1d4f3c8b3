import { partOf, type Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import type { Expectation } from '../../judge/observation.ts';
import { recordable } from '../../judge/soundness.ts';
import { timesExpected } from '../../judge/unexpected-complaint.ts';
import { waitFor } from '../../process/deadline.ts';
import { headingOf, type StartedStep } from '../../steps/notation.ts';
import { PARTS, type Test } from '../../suite/plan.ts';
import { formatSeconds } from '../../text/units.ts';
import type { Attempt } from '../attempt/attempt.ts';
import { failed, PASSED, type Outcome } from '../outcome.ts';

/** Keeps the script repeating where a pass would prove nothing. It never reaches a report. */
const TOO_EARLY: Failure = { kind: 'unstable', message: 'nothing yet', advice: '' };

/** `--eventually`: an attempt whose differences may be recorded only if they came from waiting, and have settled. */
export async function untilSettled(
  test: Test,
  expectation: Expectation,
  attempt: Attempt,
  accept: boolean,
): Promise<Outcome> {
  const isNew = accept && !test.verify && PARTS.every((part) => test.golden[part].source === undefined);
  const history: string[] = [];
  let hasDiffered = false;
  let steps: readonly StartedStep[] = [];
  const outcome = await attempt(test, {
    ...expectation,
    async judge(observation) {
      const failures = await expectation.judge(observation);
      steps = observation.steps ?? [];
      history.push(fingerprintOf(failures));
      hasDiffered ||= failures.length > 0;
      return isNew && !hasDiffered ? [TOO_EARLY] : failures;
    },
  });
  if (outcome.status !== 'failed') return outcome;
  const failures = outcome.failures.filter((failure) => failure !== TOO_EARLY);
  if (failures.length === 0) return PASSED;
  if (recordable(failures).length === 0) return failed(...failures);

  const waited = formatSeconds(test.settings.eventuallyMs);
  const refuse = (message: string, advice: string): Outcome => {
    if (accept) return failed(...failures, { kind: 'unstable', message: `nothing to accept: ${message}`, advice });
    const refusal = `There is nothing to accept: ${message}. ${advice}`;
    return failed(
      ...failures.map((each) => ({
        ...each,
        proposal: undefined,
        refusal: each === failures.at(-1) ? refusal : undefined,
      })),
    );
  };
  const last = history.at(-1);
  if (history.length > 1 && history.at(-2) !== last) {
    const advice = 'If each run of the script changes something, move that into a setup. Otherwise raise --eventually.';
    return refuse(`the result was still changing after ${waited}`, advice);
  }
  const exit = failures.find((failure) => failure.kind === 'exit-code');
  if (exit && exit.actual !== 0) {
    const advice = `That may mean "not ready yet". If it is right, put ${exit.actual} in ${test.golden.exit.target}.`;
    return refuse(`the script was still failing after ${waited}`, advice);
  }
  const step = failures.some((each) => partOf(each) === 'stdout') ? unexpectedlyFailing(steps, test) : undefined;
  if (step) {
    const advice = `That may mean "not ready yet". If it is right, write these two lines into ${test.golden.stdout.target}, and accept the rest:\n${headingOf(step)}\n[${step.status}]`;
    return refuse(`the step in line ${step.line} was still failing after ${waited}`, advice);
  }
  if (history.every((each) => each === last)) return outcome;

  const once = await afterOnlyWaiting(test, expectation, attempt);
  if (once.status === 'failed' && fingerprintOf(once.failures) === last) return once;
  const advice = `One run after a wait of ${waited} gives something else. If this result is right, write it by hand.`;
  return refuse('the result comes from repeating the script, not from waiting', advice);
}

function unexpectedlyFailing(steps: readonly StartedStep[], { golden }: Test): StartedStep | undefined {
  return steps.find((each) => {
    const step = { heading: headingOf(each), line: each.line };
    return each.status && timesExpected({ text: `[${each.status}]`, step }, golden.stdout) === 0;
  });
}

function afterOnlyWaiting(test: Test, expectation: Expectation, attempt: Attempt): Promise<Outcome> {
  const unrepeated = { ...test, settings: { ...test.settings, eventuallyMs: 0 } };
  return attempt(unrepeated, expectation, (usual) => async (_, place) => {
    await waitFor(() => place.scope.interrupted, test.settings.eventuallyMs);
    return usual(unrepeated, place);
  });
}
