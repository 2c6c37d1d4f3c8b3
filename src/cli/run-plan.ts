import type { Debugging } from '../run/debugging.ts';
import type { Listener } from '../run/events.ts';
import { Run } from '../run/run.ts';
import type { Summary } from '../run/summary.ts';
import type { Plan } from '../suite/plan.ts';
import { withoutBazel } from './bazel.ts';
import { EXIT, temporaryRoot, type Context } from './context.ts';
import { jobserverOffer, withoutMakeModes } from './make.ts';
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
  const options = {
    caller: { env: withoutMakeModes(withoutBazel(env)), cwd },
    jobserver: jobserverOffer(env),
    tempdir: temporaryRoot(settings.tempdir, context),
    accept: settings.accept,
    failFast: settings.failFast,
    debugging,
  };
  const { result, signal } = await executeStoppably(await Run.prepare(plan, options, listener), stdout);
  return signal ? statusAfter(signal) : statusOf(result);
}

export function statusOf(summary: Summary): number {
  return summary.failures > 0 ? EXIT.failed : EXIT.passed;
}
