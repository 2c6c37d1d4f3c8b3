import { readStart } from '../files/content.ts';
import type { Test } from '../suite/plan.ts';
import { KIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Attempt } from './attempt.ts';
import type { Listener } from './events.ts';
import type { Started } from './head-start.ts';
import { judge } from './judge/judge.ts';
import { failed, faultFrom, isAboutTheProgram, type Failure, type Outcome, type TestResult } from './outcome.ts';
import { record, removeStaleEvidence } from './record.ts';
import type { SuiteRun } from './suite-run.ts';
import { Trial } from './trial.ts';

export type Verdict = Pick<TestResult, 'outcome' | 'timings' | 'workArea'>;

interface Turn {
  readonly suiteRun: SuiteRun;
  readonly slot: number;
  readonly accept: boolean;
  readonly emit: Listener;
  readonly started: Started | undefined;
}

/** Runs one test, in a suite that is set up, and leaves or accepts its evidence. */
export async function runTest(test: Test, turn: Turn): Promise<Verdict> {
  if (test.settings.against === undefined || turn.accept) removeStaleEvidence(test, turn.emit);
  const trial = new Trial(turn.suiteRun, turn.slot, turn.emit, turn.started);
  try {
    const outcome = await outcomeOf(test, trial, turn).catch((error) => failed(faultFrom(error)));
    if (outcome.status === 'failed' || outcome.status === 'accepted') warnOfMissingCommand(test, trial);
    const workArea = outcome.status === 'failed' && test.settings.keep ? trial.keep() : undefined;
    return { outcome, timings: trial.executions.flatMap(({ timings }) => timings), workArea };
  } finally {
    trial.discard();
  }
}

export function withoutRunning(outcome: Outcome): Verdict {
  return { outcome, timings: [], workArea: undefined };
}

async function outcomeOf(test: Test, trial: Trial, { accept, emit }: Turn): Promise<Outcome> {
  const { xfail, retries } = test.settings;
  let firstFailures: readonly Failure[] | undefined;
  for (let tries = 1; ; tries++) {
    const { findings, skipReason } = await tryOnce(test, trial, accept);
    const failures = findings.map(({ failure }) => failure);
    if (failures.length === 0 && skipReason !== undefined) return { status: 'skipped', reason: skipReason };
    if (xfail !== undefined) return expectedToFail(xfail, failures);
    if (failures.length === 0)
      return firstFailures ? { status: 'flaky', tries, failures: firstFailures } : { status: 'passed' };
    if (tries > retries || trial.executions.at(-1)?.interrupted) return record(test, findings, accept, emit);
    firstFailures ??= failures;
    trial.discard();
  }
}

async function tryOnce(test: Test, trial: Trial, accept: boolean): Promise<Attempt> {
  if (test.settings.against !== undefined) {
    const { backToBack, asReference, withProgramsFound } = await import('./back-to-back/run.ts');
    test = withProgramsFound(test, trial.caller.env);
    if (!accept) return backToBack(test, trial);
    test = asReference(test);
  }
  return trial.attempt(test, { wantsTree: test.golden.after.source !== undefined, judge: (seen) => judge(test, seen) });
}

/** --xfail is about the program. It does not excuse a test that could not be carried out. */
function expectedToFail(reason: string, failures: readonly Failure[]): Outcome {
  if (failures.length === 0) return failed({ kind: 'unexpected-pass', reason });
  return failures.every(isAboutTheProgram) ? { status: 'xfailed', reason, failures } : failed(...failures);
}

/** An unset $COMMAND runs nothing, and --accept would record that. */
function warnOfMissingCommand({ id, subject }: Test, trial: Trial): void {
  if (subject.kind !== 'script' || trial.executions[0]?.env.COMMAND !== undefined) return;
  try {
    const text = readStart(subject.path, 64 * KIB).toString('latin1');
    if (/^[^#\n]*\$(?:COMMAND\b|\{COMMAND\})/m.test(text) && !/\bCOMMAND[=:]/.test(text))
      trial.warn(`${id}: its script uses $COMMAND, which is not set; name the program with -c`);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
}
