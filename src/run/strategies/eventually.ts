import { timesExpected } from '../../judge/expected-errors.ts';
import { partOf, type Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import type { Observation } from '../../judge/observation.ts';
import { mayPassLater, recordable } from '../../judge/soundness.ts';
import { now, waitFor } from '../../process/deadline.ts';
import { headingOf } from '../../steps/notation.ts';
import { BASIC_PARTS, type Test } from '../../suite/plan.ts';
import { formatSeconds } from '../../text/units.ts';
import type { AttemptRequest, ScriptRun } from '../attempt/request.ts';
import { failed, joined, type AttemptResult, type Outcome } from '../results.ts';
import type { StrategyContext } from './context.ts';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;

/**
 * `--eventually`: one attempt in which the script is repeated until it passes or the time is up. Its differences may be
 * recorded only if they have stopped changing, and come from waiting and not from repeating.
 */
export async function eventually(request: AttemptRequest, context: StrategyContext): Promise<AttemptResult> {
  const { test } = request;
  const { eventuallyMs } = test.settings;
  const { result, earlier } = await repeatScript(request, context);
  const failures = result.outcome.status === 'failed' ? result.outcome.failures : [];
  if (recordable(failures).length === 0) return result;

  const last = fingerprintOf(failures);
  const unsettled = whyUnsettled(test, failures, result.observation, (earlier.at(-1) ?? last) === last);
  if (unsettled) return { ...result, outcome: refused(failures, unsettled, context.services.isAccepting) };
  if (earlier.every((each) => each === last)) return result;

  const scheduleScript: AttemptRequest['scheduleScript'] = async (runScript, attemptContext) => {
    await waitFor(() => attemptContext.scope.interrupted, eventuallyMs);
    return request.scheduleScript?.(runScript, attemptContext) ?? runScript();
  };
  const both = joined(result, await context.attempt({ ...request, scheduleScript }));
  if (both.outcome.status === 'failed' && fingerprintOf(both.outcome.failures) === last) return both;
  const message = 'this result appears only when the script is run repeatedly';
  const advice = `Waiting ${formatSeconds(eventuallyMs)} and running the script only once gives a different result. If this result is right, write it by hand.`;
  return { ...both, outcome: refused(failures, { message, advice }, context.services.isAccepting) };
}

/** `earlier` has the fingerprint of each run of the script that was judged before the final verdict. */
async function repeatScript(
  request: AttemptRequest,
  { attempt, services: { isAccepting } }: StrategyContext,
): Promise<{ result: AttemptResult; earlier: string[] }> {
  const { test, expectation } = request;
  const earlier: string[] = [];
  // A new test expects no output. So a run that prints nothing yet would pass, and we must wait for a difference instead.
  let isWaitingForOutput =
    isAccepting && !test.verify && BASIC_PARTS.every((part) => test.golden[part].source === undefined);

  const isWorthRepeating = async ({ observe, verifyFailure }: ScriptRun): Promise<boolean> => {
    const observed = await observe();
    if (observed.kind !== 'observed') return observed.kind === 'failure' && mayPassLater(observed.failure);
    const { failures: differences } = await expectation.judge(observed.observation);
    earlier.push(fingerprintOf(differences));
    isWaitingForOutput &&= differences.length === 0;
    const failures = verifyFailure ? [...differences, verifyFailure] : differences;
    return failures.length > 0 ? failures.every(mayPassLater) : isWaitingForOutput;
  };
  const result = await attempt({
    ...request,
    async scheduleScript(runScript, context) {
      const { scope } = context;
      const deadline = now() + test.settings.eventuallyMs;
      for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
        const run = await (request.scheduleScript?.(runScript, context) ?? runScript());
        if (now() >= deadline || !(await isWorthRepeating(run))) return run;
        if (await waitFor(() => scope.interrupted, Math.min(pauseMs, deadline - now()))) return run;
        run.discard();
      }
    },
  });
  return { result, earlier };
}

interface Refusal {
  readonly message: string;
  readonly advice: string;
}

function whyUnsettled(
  { settings, golden }: Test,
  failures: readonly Failure[],
  observation: Observation | undefined,
  isSameAsBefore: boolean,
): Refusal | undefined {
  const waited = formatSeconds(settings.eventuallyMs);
  if (!isSameAsBefore) {
    const advice = 'If each run of the script changes something, move that into a setup. Otherwise raise --eventually.';
    return { message: `the result was still changing after ${waited}`, advice };
  }
  const exit = failures.find((failure) => failure.kind === 'exit-code');
  if (exit && exit.actual !== 0) {
    const advice = `That may mean "not ready yet". If it is right, put ${exit.actual} in ${golden.exit.target}.`;
    return { message: `the script was still failing after ${waited}`, advice };
  }
  const statuses = failures.some((each) => partOf(each) === 'stdout') ? (observation?.statusLines ?? []) : [];
  for (const { step, status } of statuses) {
    const [heading, text] = [headingOf(step), `[${status}]`];
    if (timesExpected({ text, status, step: { heading, line: step.line } }, golden.stdout) > 0) continue;
    const advice = `That may mean "not ready yet". If it is right, write these two lines into ${golden.stdout.target}, and accept the rest:\n${heading}\n${text}`;
    return { message: `the step in line ${step.line} was still failing after ${waited}`, advice };
  }
  return undefined;
}

/** The same failures, with nothing left that could be recorded. */
function refused(failures: readonly Failure[], { message, advice }: Refusal, isAccepting: boolean): Outcome {
  if (isAccepting) return failed(...failures, { kind: 'unstable', message: `nothing to accept: ${message}`, advice });
  const refusal = `There is nothing to accept: ${message}. ${advice}`;
  return failed(
    ...failures.map((each) => ({
      ...each,
      proposal: undefined,
      refusal: each === failures.at(-1) ? refusal : undefined,
    })),
  );
}
