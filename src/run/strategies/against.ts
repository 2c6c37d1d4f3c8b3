import { chmodSync } from 'node:fs';
import { NOTHING, openContent, readStart } from '../../files/content.ts';
import { withFirstStep } from '../../judge/first-step.ts';
import { goldenFilesOf } from '../../judge/judge.ts';
import type { Observation } from '../../judge/observation.ts';
import { whyUnsound } from '../../judge/soundness.ts';
import type { Environment } from '../../process/launcher.ts';
import type { Test } from '../../suite/plan.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { MIB } from '../../text/units.ts';
import type { Attempt } from '../attempt/attempt.ts';
import type { Ledger } from '../context.ts';
import { failed, type Outcome } from '../outcome.ts';
import { findPrograms } from './against-programs.ts';
import { compareRuns } from './compare-runs.ts';

/** `--against`: one attempt with the reference, and one with the program under test, which is held against the first. */
export async function againstReference(
  test: Test,
  attempt: Attempt,
  env: Environment,
  ledger: Ledger,
): Promise<Outcome> {
  const { command, against } = findPrograms(test.settings, env);
  const wantsTree = !test.settings.ignore.includes('files');
  let expected: Observation | undefined;
  const reference = await attempt(
    { ...withBare(test, against), verify: undefined },
    { wantsTree, judge: (seen) => whyUnsound((expected = seen)) },
  );
  if (reference.status === 'failed')
    return failed(...reference.failures.map((cause) => ({ kind: 'reference', cause }) as const));
  if (expected === undefined) return reference;

  const wanted = expected;
  const outcome = await attempt(withCommand(test, command), {
    wantsTree,
    async judge(seen) {
      const failures = await compareRuns(wanted, seen, { expected: against, actual: command }, test.settings);
      // A rewrite may have hidden the shell's complaint.
      return failures.length > 0 ? withFirstStep(failures, test, seen) : whyUnsound(seen);
    },
  });
  if (mentionsCommand(test)) return outcome;
  ledger.emit({
    kind: 'warning',
    message: `${test.id}: its script never mentions COMMAND, so both runs may be the same`,
  });
  if (outcome.status !== 'passed' || (await callsCommand(test, command, attempt, ledger))) return outcome;
  return { status: 'skipped', reason: 'it does not run $COMMAND, so there is nothing to compare' };
}

/** `--against --accept`: only the reference runs, and is held against the golden files. */
export function referenceAlone(test: Test, attempt: Attempt, env: Environment): Promise<Outcome> {
  return attempt(withBare(test, findPrograms(test.settings, env).against), goldenFilesOf(test));
}

function withCommand(test: Test, command: string): Test {
  const { settings } = test;
  return { ...test, settings: { ...settings, command, env: settings.env.filter(({ name }) => name !== 'COMMAND') } };
}

/** Without --wrap: a wrapper that failed in the same way for both programs would count as agreement. */
function withBare(test: Test, command: string): Test {
  return withCommand({ ...test, settings: { ...test.settings, wrap: undefined } }, command);
}

function mentionsCommand({ subject }: Test): boolean {
  return (
    subject.kind !== 'script' || /^(?![ \t]*#).*\bCOMMAND\b/m.test(readStart(subject.path, MIB).toString('latin1'))
  );
}

/** A script may reach the program through a library or a hook. One more attempt, with a witness in its place, tells. */
async function callsCommand(test: Test, command: string, attempt: Attempt, { scratch }: Ledger): Promise<boolean> {
  const calls = scratch.fileWith(NOTHING);
  const witness = scratch.fileWith(
    Buffer.from(`#!/bin/sh\necho >>${shellQuote(calls)}\nexec ${shellQuote(command)} "$@"\n`),
  );
  chmodSync(witness, 0o755);
  await attempt({ ...withBare(test, witness), verify: undefined }, { wantsTree: false, judge: () => [] });
  return openContent(calls).length > 0;
}
