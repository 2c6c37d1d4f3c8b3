import type { Debugging } from '../run/debugging.ts';
import type { Listener } from '../run/events.ts';
import { Run } from '../run/run.ts';
import type { Summary } from '../run/summary.ts';
import type { Plan } from '../suite/plan.ts';
import { jobserverOffer, withoutBazel, withoutMakeModes } from './build-tools.ts';
import { DurationMemory } from './cache.ts';
import { EXIT, temporaryRoot, type Context } from './context.ts';
import type { Settings } from './options/settings.ts';
import { executeStoppably, statusAfter } from './signals.ts';

/** Runs a plan as this process's job. Returns the exit status. */
export async function runPlan(
  plan: Plan,
  settings: Settings,
  context: Context,
  listener: Listener,
  debugging?: Debugging,
): Promise<number> {
  const { env, cwd, stdout } = context;
  // One test has no order, and a time under --debug is the user's.
  const memory = plan.tests.length > 1 && !debugging ? new DurationMemory(env) : undefined;
  const learn = memory?.listener();
  const tell: Listener = (event) => {
    learn?.(event);
    listener(event);
  };
  const mayReorder =
    settings.shuffle === undefined && !settings.watch && plan.tests.some(({ suite }) => suite.settings.jobs > 1);
  const options = {
    durations: mayReorder ? memory?.recall(plan.tests) : undefined,
    caller: { env: withoutMakeModes(withoutBazel(env)), cwd },
    jobserver: jobserverOffer(env),
    tempdir: temporaryRoot(settings.tempdir, context),
    accept: settings.accept,
    failFast: settings.failFast,
    debugging,
  };
  const { result, signal } = await executeStoppably(await Run.prepare(plan, options, tell), stdout);
  return signal ? statusAfter(signal) : statusOf(result);
}

export function statusOf(summary: Summary): number {
  return summary.failures > 0 ? EXIT.failed : EXIT.passed;
}
