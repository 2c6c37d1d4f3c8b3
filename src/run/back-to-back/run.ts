import { chmodSync } from 'node:fs';
import { isCrash } from '../../compare/exit-code.ts';
import { excerptOf, openContent, readStart } from '../../files/content.ts';
import type { Environment } from '../../process/launcher.ts';
import type { Test } from '../../suite/plan.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { MIB } from '../../text/units.ts';
import type { Attempt } from '../attempt.ts';
import type { Finding } from '../judge/finding.ts';
import type { Observation } from '../script.ts';
import type { Trial } from '../trial.ts';
import { compareRuns } from './compare.ts';
import { findPrograms } from './programs.ts';

/** Runs a test with the reference and then with the program under test, and holds the second against the first. */
export async function backToBack(test: Test, trial: Trial): Promise<Attempt> {
  const { command = '', against = '', ignore } = test.settings;
  const wantsTree = !ignore.includes('files');
  let expected: Observation | undefined;
  const remember = (observation: Observation): Finding[] => whyBroken((expected = observation));
  const reference = await trial.attempt({ ...asReference(test), verify: undefined }, { wantsTree, judge: remember });
  if (reference.findings.length > 0 || expected === undefined) {
    return {
      ...reference,
      findings: reference.findings.map(({ failure }) => ({ failure: { kind: 'reference', cause: failure } })),
    };
  }

  const wanted = expected;
  const labels = { expected: against, actual: command };
  const result = await trial.attempt(withCommand(test, command), {
    wantsTree,
    judge: (seen) => compareRuns(wanted, seen, labels, test.settings),
  });
  if (mentionsCommand(test)) return result;
  trial.warn(`${test.id}: its script never mentions COMMAND, so both runs may be the same`);
  const isHollow =
    result.findings.length === 0 && result.skipReason === undefined && !(await callsCommand(test, trial, command));
  return isHollow ? { findings: [], skipReason: 'it does not run $COMMAND, so there is nothing to compare' } : result;
}

export function withProgramsFound(test: Test, env: Environment): Test {
  return { ...test, settings: { ...test.settings, ...findPrograms(test.settings, env) } };
}

export function asReference(test: Test): Test {
  return withCommand(test, test.settings.against ?? '');
}

function withCommand(test: Test, command: string): Test {
  const { settings } = test;
  return { ...test, settings: { ...settings, command, env: settings.env.filter(({ name }) => name !== 'COMMAND') } };
}

function whyBroken({ exitCode, output, tree }: Observation): Finding[] {
  if (tree && 'kind' in tree) return [{ failure: tree }];
  if (!isCrash(exitCode)) return [];
  const shown = { stdout: excerptOf(output.stdout), stderr: excerptOf(output.stderr) };
  return [{ failure: { kind: 'stopped', ending: { kind: 'exited', code: exitCode }, output: shown } }];
}

function mentionsCommand({ subject }: Test): boolean {
  return (
    subject.kind !== 'script' || /^(?![ \t]*#).*\bCOMMAND\b/m.test(readStart(subject.path, MIB).toString('latin1'))
  );
}

/** A script may reach the program through a library or a hook. One more run, with a witness in its place, tells. */
async function callsCommand(test: Test, trial: Trial, command: string): Promise<boolean> {
  const [execution] = trial.executions.slice(-1);
  if (!execution) return false;
  const calls = execution.fileWith(Buffer.alloc(0));
  const witness = execution.fileWith(
    Buffer.from(`#!/bin/sh\necho >>${shellQuote(calls)}\nexec ${shellQuote(command)} "$@"\n`),
  );
  chmodSync(witness, 0o755);
  await trial.attempt({ ...withCommand(test, witness), verify: undefined }, { wantsTree: false, judge: () => [] });
  return openContent(calls).length > 0;
}
