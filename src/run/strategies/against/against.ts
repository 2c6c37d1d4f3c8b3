import { isSameFile, statOrUndefined } from '../../../files/paths.ts';
import type { Failure } from '../../../judge/failure.ts';
import { fingerprintOf } from '../../../judge/fingerprint.ts';
import type { Observation, Verdict } from '../../../judge/observation.ts';
import { recordable, whyUnsound } from '../../../judge/soundness.ts';
import type { Test } from '../../../suite/plan.ts';
import type { Notice } from '../../../text/notice.ts';
import type { Attempt, AttemptRequest } from '../../attempt/request.ts';
import { withVariables, type AttemptContext } from '../../context.ts';
import { expectationOf } from '../../feature.ts';
import { failed, joined, type AttemptResult } from '../../results.ts';
import { runsInParallel } from '../../schedule/constraints.ts';
import { writeStandIn, type StandIn } from '../../stand-in.ts';
import type { StrategyContext } from '../context.ts';
import { compareRuns } from './compare-runs.ts';
import { findPrograms } from './programs.ts';
import { isNamedAfter, SharedFiles } from './shared-files.ts';

/** `--against`: one attempt with the reference, and one with the program under test, which must do the same. */
export async function compareWithReference(test: Test, context: StrategyContext): Promise<AttemptResult> {
  const { command, against } = findPrograms(test.settings, context.services.caller.env);
  // The reference runs through a stand-in, to show whether the test runs it at all.
  const probe = new ReferenceProbe(against, test);
  let { result, leftovers } = await compareOnce(test, context, probe);
  if (result.outcome.status === 'failed' && probe.mayHaveMisled) {
    // A script that reads $COMMAND, or looks beside it, needs the real path.
    const again = await compareOnce(test, context);
    [result, leftovers] = [joined(result, again.result), again.leftovers];
  } else if (result.outcome.status === 'passed' && probe.wasIgnored) {
    const outcome = { status: 'skipped', reason: 'it does not run $COMMAND, so there is nothing to compare' } as const;
    return withNotice(
      { ...result, outcome },
      'warning',
      `${test.id}: it never ran $COMMAND, so both runs were the same`,
    );
  }
  if (result.outcome.status !== 'passed') return result;

  // Under -j, the files may be those of another test. This test's own are left again.
  if (leftovers.length > 0 && runsInParallel(test.suite)) {
    const again = await compareOnce(test, context);
    const isOwn = (path: string): boolean => again.leftovers.includes(path) || isNamedAfter(test, path);
    [result, leftovers] = [joined(result, again.result), leftovers.filter(isOwn)];
  }
  if (leftovers[0] !== undefined && result.outcome.status === 'passed') {
    const message = `${test.id}: the reference changed ${leftovers[0]}, which may be the only reason that the two runs agree; have the script work in "$DATADIR"`;
    result = withNotice(result, 'warning', message);
  }
  return isSameFile(statOrUndefined(command), statOrUndefined(against))
    ? withNotice(result, 'note', `--command ${command} and --against ${against} are one file under two names`)
    : result;
}

/** `leftovers` are the files outside DATADIR through which the reference may have helped the other program. */
async function compareOnce(
  test: Test,
  { attempt, services }: StrategyContext,
  probe?: ReferenceProbe,
): Promise<{ result: AttemptResult; leftovers: string[] }> {
  const { command, against } = findPrograms(test.settings, services.caller.env);
  const wantsTree = !test.settings.ignore.includes('files');
  const sharedFiles = new SharedFiles(test);
  const reference = await attempt({
    test: { ...withCommand(test, against), verify: undefined },
    expectation: { wantsTree, judge: (observation) => ({ failures: whyUnsound(observation) }) },
    isReference: true,
    adjustContext: probe?.install,
    scheduleScript: sharedFiles.watchReference,
  });
  const { outcome, observation: expected } = reference;
  if (outcome.status === 'failed') {
    const failures = outcome.failures.map((cause) => ({ kind: 'reference', cause }) as const);
    return { result: { ...reference, outcome: failed(...failures) }, leftovers: [] };
  }
  if (expected === undefined) return { result: reference, leftovers: [] };

  const judge = async (actual: Observation): Promise<Verdict> => {
    const compare = (left: Observation, right: Observation): Promise<Failure[]> =>
      compareRuns(left, right, { expected: against, actual: command }, test.settings);
    let failures = await compare(expected, actual);
    // Two runs that agreed as 1.1.0 normalised them still do.
    if (failures.length > 0 && (expected.asBefore ?? actual.asBefore)) {
      const older = await compare({ ...expected, ...expected.asBefore }, { ...actual, ...actual.asBefore });
      if (older.length === 0) failures = [];
    }
    // The two may agree only because a rewrite has hidden an error of the shell.
    return { failures: failures.length > 0 ? failures : whyUnsound(actual) };
  };
  const tested = await attempt({
    test: withCommand(test, command),
    expectation: { wantsTree, judge },
    scheduleScript: sharedFiles.watchTested,
  });
  return { result: joined(reference, tested), leftovers: sharedFiles.leftovers };
}

/** `--against --accept`: only the reference runs, and it is compared with the golden files. */
export async function runReferenceAlone(
  test: Test,
  { attempt, features, services }: StrategyContext,
): Promise<AttemptResult> {
  const { against } = findPrograms(test.settings, services.caller.env);
  const request = { test: withCommand(test, against), expectation: expectationOf(test, features), isReference: true };
  const result = await attempt(request);
  const failures = result.outcome.status === 'failed' ? result.outcome.failures : [];
  if (recordable(failures).length === 0 || test.subject.kind === 'command') return result;

  // What is recorded comes from the real path. A second attempt, through a stand-in, shows whether it is the reference's.
  const probe = new ReferenceProbe(against, test);
  const { outcome } = await attempt({ ...request, adjustContext: probe.install });
  // A script that reads $COMMAND without running it gives another result now.
  const readsIt = outcome.status !== 'failed' || fingerprintOf(outcome.failures) !== fingerprintOf(failures);
  if (!probe.wasIgnored || (readsIt && (await isSteady(request, failures, attempt)))) return result;
  const message = "nothing to accept: it does not run $COMMAND, so its results are not the reference's";
  return { ...result, outcome: failed(...failures, { kind: 'fault', message }) };
}

async function isSteady(request: AttemptRequest, failures: readonly Failure[], attempt: Attempt): Promise<boolean> {
  const { outcome } = await attempt(request);
  return outcome.status === 'failed' && fingerprintOf(outcome.failures) === fingerprintOf(failures);
}

/** Puts a stand-in for the reference into one attempt, and tells afterwards whether it was run. */
class ReferenceProbe {
  static #count = 0;
  readonly #reference: string;
  readonly #isNeeded: boolean;
  #standIn: StandIn | undefined;

  constructor(reference: string, { subject }: Test) {
    this.#reference = reference;
    // A case has no script: cmdtest itself runs the program.
    this.#isNeeded = subject.kind === 'script';
  }

  readonly install = (context: AttemptContext): AttemptContext => {
    if (!this.#isNeeded) return context;
    const standIn = writeStandIn(`${context.suiteDirs.top}/against/${ReferenceProbe.#count++}`, this.#reference);
    this.#standIn = standIn;
    if (!standIn) return context;
    return withVariables(
      { ...context, temporaryPaths: context.temporaryPaths.after(standIn.names) },
      { COMMAND: standIn.path },
    );
  };

  get mayHaveMisled(): boolean {
    return this.#standIn !== undefined;
  }

  get wasIgnored(): boolean {
    return this.#standIn?.hasRun() === false;
  }
}

function withNotice(result: AttemptResult, kind: Notice['kind'], message: string): AttemptResult {
  return { ...result, events: [...result.events, { kind, message }] };
}

function withCommand(test: Test, command: string): Test {
  const { settings } = test;
  return { ...test, settings: { ...settings, command, env: settings.env.filter(({ name }) => name !== 'COMMAND') } };
}
