import { NOTHING } from '../../files/content.ts';
import { failuresOf, faultFrom, type Failure } from '../../judge/failure.ts';
import { NO_FAILURES, type Observation } from '../../judge/observation.ts';
import type { Test } from '../../suite/plan.ts';
import { readTreeUnder } from '../../suite/read-tree.ts';
import { decodeBytes } from '../../text/bytes.ts';
import { endProcesses, type AttemptContext } from '../context.ts';
import type { Feature } from '../feature.ts';
import { runSetups, runTeardowns, runVerifier, type SetupFailure } from '../hooks.ts';
import { failed, PASSED, type AttemptResult, type Outcome } from '../results.ts';
import { copyBeforeTree } from './before-tree.ts';
import { checkLiteralDataDir, warnOfMissingPaths } from './check-settings.ts';
import { observerOf } from './observe.ts';
import type { AttemptRequest, Observed, Prepared, ScriptRun } from './request.ts';
import { onPipes, type ScriptRunner } from './runner.ts';

/** One attempt at a test, in a fresh context: setups, script, teardowns, verdict, and the end of its processes. */
export async function attempt(
  request: AttemptRequest,
  features: readonly Feature[],
  fresh: AttemptContext,
): Promise<AttemptResult> {
  const { test, expectation, scheduleScript = (runOnce) => runOnce() } = request;
  const { sharedHooks, ownHooks } = test;
  // Steps that have nothing to do are not awaited. Most tests have no hook and no feature, and would pay for each `await`.
  const prepared = features.length > 0 ? await prepareFeatures(test, features, fresh) : [];
  const context = prepared.at(-1)?.context ?? fresh;
  const before = test.before === undefined ? undefined : copyBeforeTree(test.before, context.dataDir);

  let setupFailure = before?.setupFailure;
  let script: ScriptRun | undefined;
  const laterFailures: Failure[] = [];
  if (sharedHooks.setups.length > 0) setupFailure ??= await runSetups(sharedHooks.setups, context);
  // The test's own hooks, its teardown too, run only if the shared setups have passed.
  if (!setupFailure) {
    if (ownHooks.setups.length > 0) setupFailure = await runSetups(ownHooks.setups, context);
    if (!setupFailure) warnOfMissingPaths(context);
    if (prepared.length > 0) setupFailure ??= await startFeatures(prepared);
    if (!setupFailure) script = await scheduleScript(() => runScript(request, features, context), context);
    checkLiteralDataDir(context);
    if (script?.verifyFailure) laterFailures.push(script.verifyFailure);
    if (prepared.length > 0) laterFailures.push(...(await stopFeatures(prepared)));
    if (ownHooks.teardowns.length > 0) laterFailures.push(...(await runTeardowns(ownHooks.teardowns, context)));
  }

  // What the script's background children print counts until the test's own teardown has ended.
  const observed = await script?.observe();
  script?.stopListening();
  const observation = observed?.kind === 'observed' ? observed.observation : undefined;
  const verdict = observation ? await expectation.judge(observation) : NO_FAILURES;
  const differences = observation ? explained(verdict.failures, test, observation, features) : [];
  verdict.notes?.forEach((message) => context.log.note(message));

  if (sharedHooks.teardowns.length > 0) laterFailures.push(...(await runTeardowns(sharedHooks.teardowns, context)));
  // A feature that has failed says so itself. The processes that it left are ended without a further message.
  if (prepared.some(({ hasFailed }) => hasFailed)) await context.scope.close(true);
  else laterFailures.push(...(await endProcesses(context)));
  prepared.forEach((each) => each.release?.());
  const late = script?.printedLate();
  if (late) laterFailures.push(...checkLateOutput(late, test, context));
  before?.warnOfChangedTargets(context.log);

  return resultOf(outcomeOf(setupFailure ?? observed, differences.concat(laterFailures)), observation, context);
}

/** `end` says how far the attempt got. A failure always wins over a skip. */
function outcomeOf(end: SetupFailure | Observed | undefined, failures: readonly Failure[]): Outcome {
  if (end?.kind === 'failure') return failed(end.failure, ...failures);
  if (failures.length > 0) return failed(...failures);
  return end?.kind === 'skip' ? { status: 'skipped', reason: end.reason } : PASSED;
}

function resultOf(outcome: Outcome, observation: Observation | undefined, context: AttemptContext): AttemptResult {
  const { log, dataDir, env, temporaryPaths } = context;
  const logs = outcome.status === 'failed' ? log.outputTexts(temporaryPaths) : [];
  return { outcome, observation, logs, timings: log.timings, events: log.events, dataDir, env };
}

async function startFeatures(prepared: readonly Prepared[]): Promise<SetupFailure | undefined> {
  let setupFailure: SetupFailure | undefined;
  for (const each of prepared) setupFailure ??= await each.start?.();
  return setupFailure;
}

function stopFeatures(prepared: readonly Prepared[]): Promise<Failure[]> {
  return failuresOf(prepared.map((each) => () => each.stop?.()));
}

/** Each feature gets the context that the one before it made. */
async function prepareFeatures(test: Test, features: readonly Feature[], fresh: AttemptContext): Promise<Prepared[]> {
  const prepared: Prepared[] = [];
  const latest = (): AttemptContext => prepared.at(-1)?.context ?? fresh;
  try {
    for (const feature of features) if (feature.prepare) prepared.push(await feature.prepare(test, latest()));
    return prepared;
  } catch (error) {
    await latest().scope.close(false);
    for (const each of prepared) each.release?.();
    throw error;
  }
}

/** Runs the script and then the verify script, which needs the script's files and the server to be still there. */
async function runScript(
  { test, expectation, runner }: AttemptRequest,
  features: readonly Feature[],
  context: AttemptContext,
): Promise<ScriptRun> {
  const run = runner ?? features.reduce<ScriptRunner>((inner, each) => each.scriptRunner?.(inner) ?? inner, onPipes);
  try {
    const script = await run(test, context);
    const tree =
      expectation.wantsTree && script.ending.kind === 'exited'
        ? await readTreeUnder(context.dataDir, '$DATADIR', test.settings).catch(faultFrom)
        : undefined;
    const observe = observerOf(test, script, tree, features, context);
    let verifyFailure: Failure | undefined;
    if (test.verify) {
      const observed = await observe();
      if (observed.kind === 'observed') verifyFailure = await runVerifier(test.verify, observed.observation, context);
    }
    const { stopListening, printedLate, discard } = script;
    return { observe, verifyFailure, stopListening, printedLate, discard };
  } catch (error) {
    const observed = { kind: 'failure', failure: faultFrom(error) } as const;
    return {
      observe: () => Promise.resolve(observed),
      verifyFailure: undefined,
      stopListening() {},
      printedLate: () => undefined,
      discard() {},
    };
  }
}

function explained(
  failures: readonly Failure[],
  test: Test,
  observation: Observation,
  features: readonly Feature[],
): Failure[] {
  return failures.map((failure) => {
    if (failure.kind !== 'output') return failure;
    const result = features.reduce((each, feature) => feature.explain?.(each, test, observation) ?? each, failure);
    // The two texts may be large, and a result can wait long for its turn in the report.
    return { ...result, compared: undefined };
  });
}

/** Output that came after the verdict gets a warning. Under --fail-on-leak it is a failure. */
function checkLateOutput(bytes: Buffer, test: Test, { temporaryPaths, log }: AttemptContext): Failure[] {
  const [line] = decodeBytes(temporaryPaths.maskBytes(bytes)).trim().split('\n');
  const message = `a background process printed too late to be compared (end the script with wait): ${line}`;
  // A server that a teardown stops may print a last message.
  const hasTeardown = test.ownHooks.teardowns.length + test.sharedHooks.teardowns.length > 0;
  if (test.settings.failOnLeak && !hasTeardown) return [{ kind: 'fault', message, output: NOTHING }];
  log.warn(`${test.id}: ${message}`);
  return [];
}
