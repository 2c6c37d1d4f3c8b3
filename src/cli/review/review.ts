import type { Acceptor } from '../../golden/accept.ts';
import { ShownDifferences } from '../../golden/shown.ts';
import { paletteFor } from '../../report/console/palette.ts';
import { DigestBuilder } from '../../report/digest.ts';
import { namerFor } from '../../report/translate.ts';
import type { Listener, Outcome, RunEvent, Summary } from '../../run/results.ts';
import type { TestRunOptions } from '../../run/run-test.ts';
import { RunTally } from '../../run/summary.ts';
import type { Plan, Test } from '../../suite/plan.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { Channel } from '../channel.ts';
import { EXIT, type Context } from '../context.ts';
import type { Settings } from '../options/settings.ts';
import { wantsColour } from '../reporters.ts';
import { noteShown, runPlan, statusOf } from '../run-plan.ts';
import { statusAfter } from '../signals.ts';
import { Agenda, type OpenTest } from './agenda.ts';
import { Decisions } from './decisions.ts';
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
  { acceptor, ...runOptions }: TestRunOptions & { readonly acceptor: Acceptor },
  stopProgress: () => void,
): Promise<number> {
  const held: RunEvent[] = [];
  const live: RunEvent['kind'][] = ['run-started', 'test-started', 'test-ended'];
  const shown = new ShownDifferences();
  const note = noteShown(shown);
  const status = await runPlan(
    plan,
    settings,
    context,
    (event) => {
      note(event);
      if (live.includes(event.kind)) listener(event);
      else held.push(event);
    },
    runOptions,
  );
  stopProgress();
  const open = status === EXIT.failed ? openTestsIn(held) : [];
  const nameOf = namerFor(plan.tests);
  const builder = new DigestBuilder();
  for (const { test, changes } of open) builder.add({ id: test.id, name: nameOf(test), status: 'failed' }, changes);
  const digest = builder.finish();
  const agenda = new Agenda(open, digest);
  const decisions = new Decisions(agenda, acceptor, shown);
  const palette = await paletteFor(wantsColour(settings.color, context, true));
  const questions = new Questions({ output: context.stdout, palette, nameOf }, digest, agenda, decisions);
  if (open.length > 0) await questions.askAll();

  const outcomes = decisions.outcomes(open);
  const left = [...outcomes.values()].filter((outcome) => outcome.status === 'failed' && outcome.review === 'counted');
  if (left.length > 0) context.stdout.write(`${count(left.length, 'test is', 'tests are')} left for later.\n`);
  decisions.notices.forEach(listener);
  const finalStatus = statusOf(await replay(held, outcomes, new RunTally(listener, acceptor)));
  if (questions.signal) return statusAfter(questions.signal);
  // A higher status is that of a signal which stopped the run.
  return status > EXIT.failed ? status : finalStatus;
}

function openTestsIn(events: readonly RunEvent[]): OpenTest[] {
  return events.flatMap((event) => {
    if (event.kind !== 'test-result') return [];
    const { test, outcome } = event.result;
    return outcome.status === 'failed' && outcome.hasEvidence
      ? { test, failures: outcome.failures, changes: outcome.changes ?? [] }
      : [];
  });
}

/** Reports the run's events, with the outcomes that the user's answers gave. */
function replay(events: readonly RunEvent[], outcomes: ReadonlyMap<Test, Outcome>, tally: RunTally): Promise<Summary> {
  let durationMs = 0;
  for (const event of events) {
    if (event.kind === 'run-finished') durationMs = event.durationMs;
    else if (event.kind !== 'test-result') tally.emit(event);
    else {
      const { result } = event;
      tally.emit({ ...event, result: { ...result, outcome: outcomes.get(result.test) ?? result.outcome } });
    }
  }
  return tally.finish(durationMs);
}
