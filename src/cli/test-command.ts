import { ERROR_HINTS } from '../features/table.ts';
import { tidyLeftovers } from '../golden/swap.ts';
import { DigestBuilder } from '../report/digest.ts';
import type { Reporter } from '../report/events.ts';
import { translateFor, type SuggestedCommands } from '../report/translate.ts';
import type { Listener } from '../run/results.ts';
import { filesOf, type Plan } from '../suite/plan.ts';
import { visibleLine } from '../text/visible.ts';
import { FailureMemory } from './cache.ts';
import { warnOfClashes } from './clashes/warn.ts';
import { EXIT, note, print, type Context } from './context.ts';
import { jobsHint } from './jobs-hint.ts';
import { discardReports } from './old-reports.ts';
import type { CommandLine } from './options/command-line.ts';
import type { Settings } from './options/settings.ts';
import { discover, makePlan, namedTests } from './planning.ts';
import { openReporters, reportFiles } from './reporters.ts';
import { noteShown, prepareFeatures, runPlan, statusOf } from './run-plan.ts';
import { commandsFor } from './suggested-commands.ts';
import { WriteGuard } from './write-guard.ts';

/** How a run is put to the user. */
interface Presentation {
  readonly commands: SuggestedCommands;
  /** For tests that were made from something else, which reports should speak of instead. */
  readonly relabel?: (report: Reporter) => Reporter;
  /** Also gets the events of the run. */
  readonly observer?: Listener | undefined;
}

/** The main job: from a command line to a plan, and from its run to the reports. Returns the exit status. */
export async function test(commandLine: CommandLine, context: Context, observer?: Listener): Promise<number> {
  const found = await discover(commandLine, context);
  const reports = reportFiles(found.settings);
  const guard = new WriteGuard(context, { tests: found.discovery.tests });
  if (reports.length > 0) await discardReports(reports, context, guard);
  const plan = await makePlan(found, context);
  if (found.settings.list) return print(context, plan.tests.map(({ id }) => `${visibleLine(id)}\n`).join(''));
  await guard.check(found.settings, () => plan.tests.flatMap(filesOf));
  await warnOfClashes(plan, found, commandLine, context);
  tidyLeftovers(found.discovery.leftovers);
  return runAndReport(plan, found.settings, context, {
    commands: commandsFor(context, commandLine, plan, await namedTests(found)),
    observer,
  });
}

export async function runAndReport(
  plan: Plan,
  settings: Settings,
  context: Context,
  { commands, relabel, observer }: Presentation,
): Promise<number> {
  const featuresOf = await prepareFeatures(plan, settings, context);
  const reviewing = settings.review ? await import('./review/review.ts') : undefined;
  await reviewing?.checkReviewIsPossible(context);
  const wantsPatch = settings.reports.some(({ format }) => format === 'patch');
  const patch = wantsPatch ? new (await import('../golden/accept-patch.ts')).AcceptPatch(context.cwd) : undefined;
  if (patch && !settings.accept && plan.tests.some((each) => each.settings.repeat > 1))
    note(context, '--report patch has no learnt wildcards; to learn them, add --accept to --repeat');
  const reporters = await openReporters(settings, context, { shard: plan.shard, patch });
  const listeners = [
    new FailureMemory(context.env).listener(),
    translateFor(
      relabel?.(reporters.report) ?? reporters.report,
      commands,
      ERROR_HINTS,
      new DigestBuilder(settings.accept),
    ),
  ];
  // It comes first, so that the summary stays the last line.
  if (reporters.hint) listeners.unshift(jobsHint(plan, reporters.hint));
  if (observer) listeners.push(observer);
  if (context.shown) listeners.push(noteShown(context.shown));
  const listener: Listener = (event) => listeners.forEach((each) => each(event));

  let status: number;
  if (!settings.accept && !settings.review)
    status = await runPlan(plan, settings, context, listener, { featuresOf, patch });
  else {
    const { acceptorFor, acceptWithoutRunning } = await import('./accepting.ts');
    const options = { featuresOf, patch, acceptor: acceptorFor(featuresOf, settings, context) };
    if (reviewing) status = await reviewing.review(plan, settings, context, listener, options, reporters.stopProgress);
    else if (settings.run) status = await runPlan(plan, settings, context, listener, options);
    else status = statusOf(await acceptWithoutRunning(plan, options, listener, context.shown));
    if (options.acceptor.hasUnknownIds) status = Math.max(status, EXIT.failed);
  }
  reporters.close();
  return status;
}
