import { ShownDifferences } from '../../golden/shown.ts';
import { paletteFor } from '../../report/console/palette.ts';
import { namerFor } from '../../report/translate.ts';
import { addTo, type Listener, type RunEvent } from '../../run/events.ts';
import type { Outcome } from '../../run/outcome.ts';
import { noteInto } from '../../run/shown-by.ts';
import { Tally } from '../../run/summary.ts';
import type { Plan, Test } from '../../suite/plan.ts';
import { UserError } from '../../text/user-error.ts';
import { Channel } from '../channel.ts';
import { EXIT, type Context } from '../context.ts';
import type { Settings } from '../options/settings.ts';
import { wantsColour } from '../reporters.ts';
import { runPlan, statusOf } from '../run-plan.ts';
import { statusAfter } from '../signals.ts';
import { Questions } from './questions.ts';

export async function checkReviewIsPossible({ stdout }: Context): Promise<void> {
  if ((await new Channel(0, 'standard input').isTerminal()) && (await stdout.isTerminal())) return;
  throw new UserError('--review needs a terminal; to accept without being asked, use --accept');
}

/** Runs the tests, asks about each difference, and only then reports, so that the reports hold the answers. */
export async function review(
  plan: Plan,
  settings: Settings,
  context: Context,
  listener: Listener,
  stopProgress: () => void,
): Promise<number> {
  const held: RunEvent[] = [];
  const live: RunEvent['kind'][] = ['run-started', 'test-started', 'test-ended'];
  const shown = new ShownDifferences();
  const note = noteInto(shown);
  const status = await runPlan(plan, settings, context, (event) => {
    note(event);
    if (live.includes(event.kind)) listener(event);
    else held.push(event);
  });
  stopProgress();
  const results = held.flatMap((event) => (event.kind === 'test-result' ? event.result : []));
  const questions = new Questions(
    context,
    await paletteFor(wantsColour(settings.color, context, true)),
    namerFor(plan.tests),
    shown,
  );
  const outcomes = status === EXIT.failed ? await questions.askAbout(results) : new Map<Test, Outcome>();
  for (const message of questions.warnings) listener({ kind: 'warning', message });
  const finalStatus = replay(held, outcomes, listener);
  return questions.signal ? statusAfter(questions.signal) : status === EXIT.failed ? finalStatus : status;
}

function replay(events: readonly RunEvent[], outcomes: ReadonlyMap<Test, Outcome>, listener: Listener): number {
  const tally = new Tally();
  for (let event of events) {
    if (event.kind === 'run-finished') event = { ...event, summary: tally.summary };
    if (event.kind === 'test-result') {
      const { result } = event;
      event = { ...event, result: { ...result, outcome: outcomes.get(result.test) ?? result.outcome } };
    }
    addTo(tally, event);
    listener(event);
  }
  return statusOf(tally.summary);
}
