import { basename, dirname } from 'node:path';
import { FEATURES, loadFeatures } from '../features/table.ts';
import { findProgram, statOrUndefined } from '../files/paths.ts';
import type { ShownDifferences } from '../golden/shown.ts';
import { partOf } from '../judge/failure.ts';
import { userVariables } from '../run/environment.ts';
import type { FeaturesOf } from '../run/feature.ts';
import { checkCommandExists } from '../run/missing-command.ts';
import type { Listener, Summary } from '../run/results.ts';
import type { TestRunOptions } from '../run/run-test.ts';
import { Run } from '../run/run.ts';
import type { Plan } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import { jobserverOffer, withoutBazel, withoutMakeModes } from './build-tools.ts';
import { DurationMemory } from './cache.ts';
import { withoutCallersGit } from './callers-git.ts';
import { EXIT, note, temporaryRoot, warn, type Context } from './context.ts';
import type { Settings } from './options/settings.ts';
import { executeStoppably, statusAfter } from './signals.ts';

/** Loads what the plan's tests use. If they are to run, whatever can't work here is an error now. */
export async function prepareFeatures(
  plan: Plan,
  { run, record, watch }: Settings,
  context: Context,
): Promise<FeaturesOf> {
  if (record && plan.tests.every(({ settings }) => settings.fakes.length === 0))
    throw new UserError('--record needs a test with --fake; to record only output, use --accept');
  if (!run) return loadFeatures(plan);
  const allSettings = [...new Set(plan.tests.filter((test) => !plan.skips.has(test)).map((test) => test.settings))];
  const featuresOf = await loadFeatures(plan, context.env);
  warnOfCommandLines(allSettings, context);
  const first = plan.tests.find((test) => !plan.skips.has(test));
  // Where suites name different programs, one that is missing must not stop the others.
  const hasOneCommand = allSettings.every(({ command }) => command === first?.settings.command);
  if (first && hasOneCommand && !watch) await checkCommandExists(first, context.env);
  const notes = allSettings.flatMap((each) => FEATURES.flatMap((entry) => entry.notesOn?.(each, context.env) ?? []));
  for (const message of new Set(notes)) note(context, message);
  if (allSettings.some(({ against }) => against !== undefined))
    (await import('../run/strategies/strategies.ts')).checkPrograms(plan, context.env);
  return featuresOf;
}

/** It is not an error, because a script that leaves $COMMAND unquoted can run some of these. */
function warnOfCommandLines(allSettings: readonly TestSettings[], context: Context): void {
  const commands = allSettings.flatMap((settings) =>
    settings.command &&
    /\s/.test(settings.command) &&
    isCommandLine(settings.command, userVariables(settings, context.env).PATH)
      ? settings.command
      : [],
  );
  for (const command of new Set(commands)) {
    const advice = "to run a program under another, write --wrap 'valgrind -q' -c ./prog";
    warn(context, `--command takes one program, and "${command}" looks like a command line; ${advice}`);
  }
}

/** A space in a directory that exists doesn't count, because a setup may still build the program there. */
function isCommandLine(command: string, searchPath: string | undefined): boolean {
  if (!command.includes('/')) return /\s/.test(command) && !findProgram(command, searchPath);
  if (command === '/' || statOrUndefined(command)) return false;
  return /\s/.test(basename(command)) || isCommandLine(dirname(command), searchPath);
}

let plansRun = 0;

export function hasRunPlan(): boolean {
  return plansRun > 0;
}

/** Runs a plan as this process's job. Returns the exit status. */
export async function runPlan(
  plan: Plan,
  settings: Settings,
  context: Context,
  listener: Listener,
  testOptions: TestRunOptions,
): Promise<number> {
  const { env, cwd, stdout } = context;
  // A single test needs no order, and the time that it takes under --debug means nothing.
  const memory = plan.tests.length > 1 && !testOptions.debugging ? new DurationMemory(env) : undefined;
  const remember = memory?.listener();
  const mayReorder =
    settings.shuffle === undefined && !settings.watch && plan.tests.some(({ suite }) => suite.settings.jobs > 1);
  const options = {
    ...testOptions,
    durations: mayReorder ? memory?.recall(plan.tests) : undefined,
    caller: { ...withoutCallersGit(withoutMakeModes(withoutBazel(env))), cwd },
    jobserver: jobserverOffer(env),
    tempdir: temporaryRoot(settings.tempdir, context),
    failFast: settings.failFast,
  };
  const run = await Run.prepare(plan, options, (event) => {
    remember?.(event);
    listener(event);
  });
  const { result, signal } = await executeStoppably(run, stdout);
  plansRun++;
  return signal ? statusAfter(signal) : statusOf(result);
}

export function statusOf(summary: Summary): number {
  return summary.failures > 0 ? EXIT.failed : EXIT.passed;
}

/** Keeps `shown` up to date with the differences of the latest run. */
export function noteShown(shown: ShownDifferences): Listener {
  return (event) => {
    if (event.kind === 'run-started' && event.launcher !== undefined) shown.clear();
    if (event.kind !== 'test-ended') return;
    const { test, outcome } = event.result;
    if (outcome.status !== 'failed' || !outcome.hasEvidence) return;
    for (const part of outcome.failures.flatMap((failure) => partOf(failure) ?? [])) shown.note(test, part);
  };
}
