import { chmodSync } from 'node:fs';
import type { Labels } from '../../compare/changes.ts';
import { TEXT_LIMIT } from '../../compare/limits.ts';
import { programNameHider } from '../../compare/program-names.ts';
import { compareTrees, type Entry, type Tree } from '../../compare/tree.ts';
import { firstDifference, NOTHING, openContent, readStart, sliceOf, type Content } from '../../files/content.ts';
import { compareStreams } from '../../judge/comparisons.ts';
import { failuresOf, type Failure } from '../../judge/failure.ts';
import { NO_FAILURES, type Observation, type Verdict } from '../../judge/observation.ts';
import { whyUnsound } from '../../judge/soundness.ts';
import { STREAMS, type Stream, type Test } from '../../suite/plan.ts';
import { tolerancesOf, withoutTolerances, type TestSettings } from '../../suite/settings.ts';
import { shellQuote } from '../../text/shell.ts';
import { MIB } from '../../text/units.ts';
import { expectationOf } from '../feature.ts';
import { failed, joined, type AttemptResult } from '../results.ts';
import { findPrograms } from './against-programs.ts';
import type { StrategyContext } from './context.ts';

/** `--against`: one attempt with the reference, and one with the program under test, which must do the same. */
export async function compareWithReference(test: Test, context: StrategyContext): Promise<AttemptResult> {
  const { attempt, services } = context;
  const { command, against } = findPrograms(test.settings, services.caller.env);
  const wantsTree = !test.settings.ignore.includes('files');
  const reference = await attempt({
    test: { ...withCommand(test, against), verify: undefined },
    expectation: { wantsTree, judge: (observation) => ({ failures: whyUnsound(observation) }) },
    isReference: true,
  });
  const { outcome, observation: expected } = reference;
  if (outcome.status === 'failed')
    return {
      ...reference,
      outcome: failed(...outcome.failures.map((cause) => ({ kind: 'reference', cause }) as const)),
    };
  if (expected === undefined) return reference;

  const judge = async (actual: Observation): Promise<Verdict> => {
    const failures = await compareRuns(expected, actual, { expected: against, actual: command }, test.settings);
    // The two may agree only because a rewrite has hidden an error of the shell.
    return { failures: failures.length > 0 ? failures : whyUnsound(actual) };
  };
  const both = joined(
    reference,
    await attempt({ test: withCommand(test, command), expectation: { wantsTree, judge } }),
  );
  if (mentionsCommand(test)) return both;

  const message = `${test.id}: its script never mentions COMMAND, so both runs may be the same`;
  const result = { ...both, events: [...both.events, { kind: 'warning', message } as const] };
  if (result.outcome.status !== 'passed' || (await callsCommand(test, command, context))) return result;
  return {
    ...result,
    outcome: { status: 'skipped', reason: 'it does not run $COMMAND, so there is nothing to compare' },
  };
}

/** `--against --accept`: only the reference runs, and it is compared with the golden files. */
export function runReferenceAlone(
  test: Test,
  { attempt, features, services }: StrategyContext,
): Promise<AttemptResult> {
  const { against } = findPrograms(test.settings, services.caller.env);
  return attempt({ test: withCommand(test, against), expectation: expectationOf(test, features), isReference: true });
}

function withCommand(test: Test, command: string): Test {
  const { settings } = test;
  return { ...test, settings: { ...settings, command, env: settings.env.filter(({ name }) => name !== 'COMMAND') } };
}

function mentionsCommand({ subject }: Test): boolean {
  return (
    subject.kind !== 'script' || /^(?![ \t]*#).*\bCOMMAND\b/m.test(readStart(subject.path, MIB).toString('latin1'))
  );
}

/** A script may run the program through a library or a hook. One more attempt, with a stand-in that logs its calls, shows that. */
async function callsCommand(test: Test, command: string, { attempt, scratch }: StrategyContext): Promise<boolean> {
  const calls = scratch.fileWith(NOTHING);
  const standIn = scratch.fileWith(
    Buffer.from(`#!/bin/sh\necho >>${shellQuote(calls)}\nexec ${shellQuote(command)} "$@"\n`),
  );
  chmodSync(standIn, 0o755);
  const expectation = { wantsTree: false, judge: () => NO_FAILURES };
  await attempt({ test: { ...withCommand(test, standIn), verify: undefined }, expectation, isReference: true });
  return openContent(calls).length > 0;
}

/** How the run of the program under test differs from the reference's. `programs` are their paths. */
function compareRuns(
  reference: Observation,
  tested: Observation,
  programs: Labels,
  settings: TestSettings,
): Promise<Failure[]> {
  const hideNames = programNameHider([programs.expected, programs.actual]);
  const hidden = (content: Content): Content => (content.length > TEXT_LIMIT ? content : hideNames(sliceOf(content)));
  const hiddenInTree = (tree: Tree): Tree =>
    new Map(
      [...tree].map(([path, entry]): [string, Entry] => [
        path,
        entry.kind === 'file' && entry.bytes.length <= TEXT_LIMIT ? { ...entry, bytes: hideNames(entry.bytes) } : entry,
      ]),
    );

  const checkStream = async (part: Stream): Promise<Failure | undefined> => {
    const [expected, actual] = [reference.output[part], tested.output[part]];
    if (settings.compare === undefined && firstDifference(expected, actual) === undefined) return undefined;
    // No tolerance applies to the status of a step.
    const statusesOf = ({ statusLines = [] }: Observation): string => statusLines.map(({ status }) => status).join();
    const isExact = statusesOf(reference) !== statusesOf(tested) && !settings.ignore.includes('order');
    const rules = isExact ? withoutTolerances(settings) : settings;
    const found = await compareStreams(part, hidden(expected), hidden(actual), programs, rules);
    if (!found) return undefined;
    const explanation = found.difference.explanation?.replaceAll('the golden file', "the reference's output");
    return { kind: 'output', part, golden: undefined, ...found, difference: { ...found.difference, explanation } };
  };
  const checkExit = (): Failure | undefined => {
    const [expected, actual] = [reference.exitCode, tested.exitCode];
    return expected === actual ? undefined : { kind: 'exit-code', golden: undefined, expected, actual };
  };
  const checkTree = (): Failure | undefined => {
    const [expected, actual] = [reference.tree, tested.tree];
    if (actual && 'kind' in actual) return actual;
    if (!actual || !expected || 'kind' in expected) return undefined;
    const difference = compareTrees(
      hiddenInTree(expected),
      hiddenInTree(actual),
      { expected: 'reference', actual: 'tested' },
      tolerancesOf(settings),
      settings.tolerance,
    );
    return difference && { kind: 'output', part: 'after', golden: undefined, difference };
  };
  return failuresOf([...STREAMS.map((part) => () => checkStream(part)), checkExit, checkTree]);
}
