import { NOTHING } from '../../files/content.ts';
import { faultFrom } from '../../judge/failure.ts';
import type { FeatureOutput } from '../../judge/observation.ts';
import type { Attempt, AttemptRequest, Observed, Prepared, ScriptRun } from '../../run/attempt/request.ts';
import type { AttemptContext } from '../../run/context.ts';
import { failed, type AttemptResult } from '../../run/results.ts';
import type { Test } from '../../suite/plan.ts';
import { encodeText } from '../../text/bytes.ts';
import { Answers, type Call } from './answers.ts';
import { readCallsFile, type CallsFile, type Entry } from './calls-file.ts';
import { judgeCalls } from './judge.ts';
import { CallListener } from './listener.ts';
import { Matcher } from './matcher.ts';
import { CallNormaliser } from './normalise.ts';
import { textOfCalls } from './revise.ts';
import { REFUSED, type StandIns } from './stand-ins.ts';

/** What the attempts of all tests share. */
export interface FakesServices {
  standInsFor(context: AttemptContext): StandIns;
  noteCall(command: string): void;
}

/** One attempt with stand-ins. `entries` answer the calls, and `file` is what those are compared with. */
export class FakedAttempt {
  readonly #test: Test;
  readonly #file: CallsFile;
  readonly #entries: readonly Entry[];
  readonly #services: FakesServices;
  #standIns: StandIns | undefined;
  #running:
    | { readonly context: AttemptContext; readonly listener: CallListener; names: readonly string[]; answers: Answers }
    | undefined;
  /** The calls that came before the script first ran: those of its server. */
  #before: readonly Call[] | undefined;
  /** Set when the verdict is in. It has the calls that come after that. */
  #late: string[] | undefined;

  constructor(test: Test, file: CallsFile, entries: readonly Entry[], services: FakesServices) {
    [this.#test, this.#file, this.#entries, this.#services] = [test, file, entries, services];
  }

  get calls(): readonly Call[] {
    return this.#running?.answers.calls ?? [];
  }

  /** False where a second attempt would not start as the first did, or would run a real program again. */
  get mayRunAgain(): boolean {
    const { suite, settings } = this.#test;
    const context = this.#running?.context;
    if (
      !context ||
      context.isInteractive ||
      context.scope.interrupted ||
      settings.record ||
      suite.settings.sharedDatadir
    )
      return false;
    return settings.against === undefined || context.services.isAccepting;
  }

  /** Whether a call without an entry would have matched this one. */
  wasMissed(entry: Entry): boolean {
    const matcher = new Matcher([entry], this.#running?.names ?? [], false);
    return this.calls.some((call) => !call.entry && matcher.find(call));
  }

  async run(request: AttemptRequest, inner: Attempt): Promise<AttemptResult> {
    const { adjustContext = (context) => context, scheduleScript = (runOnce) => runOnce() } = request;
    try {
      const result = await inner({
        ...request,
        adjustContext: (context) => this.#withStandIns(adjustContext(context)),
        prepare: (_, context) => Promise.resolve(this.#listen(context)),
        scheduleScript: (runScript, context) => scheduleScript(() => this.#runScript(runScript), context),
      });
      return this.#withLateCall(this.#withUnanswered(result));
    } finally {
      this.#running?.listener.close();
      this.#standIns?.release();
    }
  }

  #withStandIns(context: AttemptContext): AttemptContext {
    this.#standIns = this.#services.standInsFor(context);
    const { bin } = this.#standIns;
    return {
      ...context,
      firstOnPath: { script: bin },
      temporaryPaths: context.temporaryPaths.after({ [bin]: '$FAKEDIR' }),
    };
  }

  #listen(context: AttemptContext): Prepared {
    const start = this.#freshAnswers(context);
    const listener = new CallListener(this.#standIns?.directory ?? '', context, (caller) => {
      this.#services.noteCall(caller.command);
      if (!this.#late) return this.#running?.answers.answer(caller);
      this.#late.push(caller.command);
      caller.reply({ pieces: [], status: REFUSED });
    });
    this.#running = { context, listener, ...start };
    return { context };
  }

  #freshAnswers(context: AttemptContext): { names: string[]; answers: Answers } {
    const normaliser = new CallNormaliser(this.#test, context, this.#standIns?.bin ?? '');
    return { names: Object.keys(normaliser.names), answers: new Answers(this.#entries, normaliser, context) };
  }

  /** Under --eventually this is called again, and each run of the script has all the entries. */
  async #runScript(runScript: () => Promise<ScriptRun>): Promise<ScriptRun> {
    if (this.#before && this.#running) {
      Object.assign(this.#running, this.#freshAnswers(this.#running.context));
      this.#running.answers.keep(this.#before);
    }
    this.#before ??= [...this.calls];
    this.#late = undefined;
    const run = await runScript();
    return {
      ...run,
      observe: async () => this.#withCalls(await run.observe()),
      stopListening: () => {
        this.#late = [];
        run.stopListening();
      },
    };
  }

  #withCalls(observed: Observed): Observed {
    const listener = this.#running?.listener;
    listener?.catchUp();
    if (!this.#standIns?.areIntact()) {
      const message =
        'the test has removed the stand-ins from the temporary directory, so real programs may have run; try --hermetic';
      return { kind: 'failure', failure: { kind: 'fault', message } };
    }
    if (listener?.error) return { kind: 'failure', failure: faultFrom(listener.error) };
    if (observed.kind !== 'observed') return observed;
    const calls = [...this.calls];
    const unfinished = calls.find(({ isAnswered }) => !isAnswered);
    if (unfinished) {
      const message = `a call was killed, or was still running when the script ended: ${unfinished.line}`;
      return { kind: 'failure', failure: { kind: 'fault', message, output: NOTHING } };
    }
    const output: FeatureOutput = {
      part: 'calls',
      content: () => encodeText(textOfCalls(calls, this.#test.settings)),
      judge: (golden) =>
        judgeCalls(
          calls,
          this.#entries,
          golden.source === this.#test.golden.calls.source ? this.#file : readCallsFile(golden.source),
          golden,
          this.#test.settings,
        ),
    };
    const { observation } = observed;
    return {
      ...observed,
      observation: { ...observation, featureOutputs: [...(observation.featureOutputs ?? []), output] },
    };
  }

  /** A test that has hung or crashed shows no diff, and a missing reply may be why. */
  #withUnanswered(result: AttemptResult): AttemptResult {
    if (result.outcome.status !== 'failed' || result.observation) return result;
    const unanswered = this.calls.filter(({ entry, answer, isAnswered }) => isAnswered && !entry && !answer);
    const text = [...new Set(unanswered.map(({ line }) => `no entry for: ${line}\n`))].join('');
    return text === '' ? result : { ...result, logs: [...result.logs, { source: 'the stand-ins', text }] };
  }

  #withLateCall(result: AttemptResult): AttemptResult {
    const [late] = this.#late ?? [];
    if (late === undefined) return result;
    const message = `a background process called ${late} too late to be compared; end the script with wait`;
    const earlier = result.outcome.status === 'failed' ? result.outcome.failures : [];
    return { ...result, outcome: failed(...earlier, { kind: 'fault', message, output: NOTHING }) };
  }
}
