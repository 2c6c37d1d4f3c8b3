import { tidyLeftovers } from '../golden/swap.ts';
import { translateFor } from '../report/translate.ts';
import type { Listener } from '../run/events.ts';
import { visibleLine } from '../text/visible.ts';
import { print, type Context } from './context.ts';
import { FailureMemory } from './failure-memory.ts';
import { commandsFor } from './hints.ts';
import type { CommandLine } from './options/command-line.ts';
import { makePlan, survey } from './planning.ts';
import { openReporters } from './reporters.ts';
import { runPlan, statusOf } from './run-plan.ts';

/** The main job: from a command line to a plan, and from its run to the reports. Returns the exit status. */
export async function test(commandLine: CommandLine, context: Context): Promise<number> {
  const found = await survey(commandLine, context);
  const { settings } = found;
  const plan = await makePlan(found, context);
  if (settings.list) return print(context, plan.tests.map(({ id }) => `${visibleLine(id)}\n`).join(''));

  const reviewing = settings.review ? await import('./review.ts') : undefined;
  await reviewing?.checkReviewIsPossible(context);
  tidyLeftovers(found.discovery.leftovers);
  const reporters = await openReporters(settings, context, plan.shard);
  const listeners = [
    new FailureMemory(context.env).listener(),
    translateFor(reporters.report, commandsFor(context.program, commandLine)),
  ];
  const listener: Listener = (event) => listeners.forEach((each) => each(event));

  let status: number;
  if (reviewing) status = await reviewing.review(plan, settings, context, listener, reporters.stopProgress);
  else if (settings.run) status = await runPlan(plan, settings, context, listener);
  else status = statusOf((await import('../run/accept-only.ts')).acceptWithoutRunning(plan, listener));
  reporters.close();
  return status;
}
