import { explainingErrors } from '../../files/errors.ts';
import { faultFrom, type Failure } from '../../judge/failure.ts';
import type { Expectation } from '../../judge/observation.ts';
import type { Test } from '../../suite/plan.ts';
import { endProcesses, type AttemptContext } from '../context.ts';
import { runSetups, runTeardowns, type Obstacle } from '../hooks.ts';
import { textsOf } from '../logs.ts';
import { failed, PASSED, type Outcome } from '../outcome.ts';
import type { Attachment } from './attachment.ts';
import { copyBeforeTree } from './before-tree.ts';
import { lateOutput } from './late-output.ts';
import { runAndVerify, type Script } from './script.ts';

/** Runs a test once from scratch. It is all that the functions in repetition/ know of running one. */
export type Attempt = (
  test: Test,
  expectation: Expectation,
  adapt?: (usual: Attachment) => Attachment,
) => Promise<Outcome>;

/** One attempt at a test, in a fresh place. `attachment` connects the script, and `place.scope` holds its processes. */
export async function attempt(
  test: Test,
  expectation: Expectation,
  attachment: Attachment,
  fresh: AttemptContext,
): Promise<Outcome> {
  const { server: command } = test.settings;
  const server =
    command === undefined
      ? undefined
      : await (await import('../../features/server/server.ts')).Server.reserve(command, fresh);
  const place = server?.place ?? fresh;
  const { sharedHooks: shared, ownHooks: own } = test;
  const ofScript: Failure[] = [];
  const afterwards: Failure[] = [];
  let script: Script | undefined;

  // A hook that is not there is not awaited: most tests have none, and would pay for each `await`.
  const lastChecks: (() => string[])[] = [];
  let obstacle = copyBefore(test, place, lastChecks);
  if (!obstacle && shared.setups.length > 0) obstacle = await runSetups(shared.setups, place);
  if (!obstacle) {
    if (own.setups.length > 0) obstacle = await runSetups(own.setups, place);
    if (!obstacle && server) obstacle = await server.start();
    if (!obstacle) script = await runAndVerify(test, expectation, attachment, place);
    if (script?.verifyFailure) afterwards.push(script.verifyFailure);
    if (server) afterwards.push(...(await server.stop()));
    if (own.teardowns.length > 0) afterwards.push(...(await runTeardowns(own.teardowns, place)));

    // Only now, because what the script's background children print counts until its own teardown has ended.
    if (script) {
      const observation = await script.observe();
      script.stopListening();
      ofScript.push(...('kind' in observation ? [observation] : await expectation.judge(observation)));
    }
  }
  if (shared.teardowns.length > 0) afterwards.push(...(await runTeardowns(shared.teardowns, place)));
  if (server?.hasFailed) await place.scope.close(true);
  else afterwards.push(...(await endProcesses(place)));
  server?.release();
  const late = script?.printedLate();
  if (late) afterwards.push(...lateOutput(late, test, place));
  for (const message of lastChecks.flatMap((check) => check())) place.ledger.emit({ kind: 'warning', message });

  const failures = [...(obstacle?.kind === 'failure' ? [obstacle.failure] : ofScript), ...afterwards];
  if (failures.length === 0) return obstacle?.kind === 'skip' ? { status: 'skipped', reason: obstacle.reason } : PASSED;
  place.ledger.logs = textsOf(place.logs, place.temporaryPaths);
  return failed(...failures);
}

function copyBefore(
  { before }: Test,
  { dataDir }: AttemptContext,
  lastChecks: (() => string[])[],
): Obstacle | undefined {
  if (before === undefined) return undefined;
  try {
    lastChecks.push(explainingErrors(`copy ${before} into DATADIR`, () => copyBeforeTree(before, dataDir)));
    return undefined;
  } catch (error) {
    return { kind: 'failure', failure: faultFrom(error) };
  }
}
