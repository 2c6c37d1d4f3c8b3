import { availableParallelism } from 'node:os';
import { TempDirs } from '../files/temp-dirs.ts';
import { chooseLauncher } from '../process/choose-launcher.ts';
import { now } from '../process/deadline.ts';
import { MARK } from '../process/process-table.ts';
import { Supervisor } from '../process/supervisor.ts';
import type { Plan, Suite, Test } from '../suite/plan.ts';
import { AUTO_JOBS } from '../suite/settings.ts';
import { AttemptLog, type RunServices } from './context.ts';
import { Environments, type Caller } from './environment.ts';
import { InOrder, withDeferredEvents } from './event-order.ts';
import { OpenSuite } from './open-suite.ts';
import {
  failed,
  resultWithoutRun,
  type Listener,
  type Outcome,
  type RunEvent,
  type Summary,
  type TestResult,
} from './results.ts';
import { removeOldEvidence, runTest, type TestRunOptions } from './run-test.ts';
import { Constraints, mostJobs } from './schedule/constraints.ts';
import { Jobserver, withTokens, type JobserverOffer } from './schedule/jobserver.ts';
import { longestFirst } from './schedule/longest-first.ts';
import { Prerequisites } from './schedule/prerequisites.ts';
import { schedule, type Gate } from './schedule/scheduler.ts';
import { RunTally } from './summary.ts';

interface RunOptions extends TestRunOptions {
  readonly caller: Caller;
  readonly tempdir: string;
  readonly failFast: boolean;
  readonly jobserver?: JobserverOffer | undefined;
  /** Milliseconds from earlier runs, if the longest tests are to start first. */
  readonly durations?: ReadonlyMap<Test, number> | undefined;
}

/** One run of a plan: it starts tests as they are allowed, sends events to a listener, and leaves nothing behind. */
export class Run {
  readonly #plan: Plan;
  readonly #options: RunOptions;
  readonly #listener: Listener;
  readonly #services: RunServices;
  readonly #launcherName: string;
  readonly #tally: RunTally;
  readonly #inOrder: InOrder;
  readonly #openSuites = new Map<Suite, OpenSuite>();
  readonly #testsLeft = new Map<Suite, number>();
  readonly #prerequisites: Prerequisites;
  readonly #startedAt = now();
  #anyFailed = false;
  #jobserver: Jobserver | undefined;

  static async prepare(plan: Plan, options: RunOptions, listener: Listener): Promise<Run> {
    const { caller } = options;
    const tempDirs = new TempDirs(options.tempdir);
    const launcher = await chooseLauncher(caller.env.CMDTEST_LAUNCHER, tempDirs.scratch);
    const supervisor = await Supervisor.start<Test | Suite>(launcher, caller.env[MARK]);
    return new Run(
      plan,
      options,
      withDeferredEvents(listener),
      {
        caller,
        environments: new Environments(caller),
        supervisor,
        tempDirs,
        isAccepting: options.acceptor !== undefined,
        acceptsAll: options.acceptor?.acceptsAll ?? false,
      },
      launcher.name,
    );
  }

  private constructor(
    plan: Plan,
    options: RunOptions,
    listener: Listener,
    services: RunServices,
    launcherName: string,
  ) {
    this.#plan = plan;
    this.#prerequisites = new Prerequisites(plan);
    this.#options = options;
    this.#listener = listener;
    this.#services = services;
    this.#launcherName = launcherName;
    this.#tally = new RunTally(listener, options.acceptor);
    this.#inOrder = new InOrder(plan.tests, this.#tally.emit);
    for (const { suite } of plan.tests) this.#testsLeft.set(suite, (this.#testsLeft.get(suite) ?? 0) + 1);
  }

  async execute(): Promise<Summary> {
    const { tests } = this.#plan;
    const { supervisor, tempDirs } = this.#services;
    this.#listener({ kind: 'run-started', tests, launcher: this.#launcherName });
    const gate = await this.#openGate();
    const isStopped = (): boolean => supervisor.interrupted || (this.#options.failFast && this.#anyFailed);
    const { durations } = this.#options;
    const queue = durations?.size ? longestFirst(this.#plan, durations) : tests;
    const unstarted = await schedule(queue, gate, this.#runAndReport, isStopped);
    this.#leaveJobserver();
    for (const test of unstarted) {
      await this.#report(test, [{ kind: 'test-result', result: resultWithoutRun(test, { status: 'not-run' }) }]);
    }
    const features = new Set(tests.flatMap(this.#options.featuresOf));
    const isWhole = this.#plan.isWhole === true && this.#tally.hasRunAll && !supervisor.interrupted;
    for (const feature of features) (await feature.finish?.({ isWhole }))?.forEach(this.#tally.emit);
    for (const leftovers of await supervisor.sweep()) this.#listener(leftovers);
    for (const message of tempDirs.removeAll()) this.#listener({ kind: 'warning', message });
    return this.#tally.finish(now() - this.#startedAt);
  }

  /** Stops the running tests and starts no more. Teardowns still run, and `execute` returns as usual. */
  interrupt(): void {
    this.#services.supervisor.interrupt();
  }

  /** As `interrupt`, but with SIGKILL and without teardowns. */
  kill(): void {
    this.interrupt();
    this.#services.supervisor.killAll();
  }

  /** Cleans up at once, for when `execute` will not get to it. */
  abandon(): void {
    this.kill();
    this.#leaveJobserver();
    this.#services.tempDirs.removeAll();
  }

  readonly #runAndReport = async (test: Test, slot: number): Promise<void> => {
    this.#listener({ kind: 'test-started', test });
    const { result, events } = await this.#resultOf(test, slot);
    this.#listener({ kind: 'test-ended', result });
    this.#anyFailed ||= result.outcome.status === 'failed';
    await this.#report(test, [{ kind: 'test-result', result }, ...events]);
    // This comes last, so that a test which needs a suite starts after that suite's teardown-once.
    this.#prerequisites.finished(test, result.outcome.status);
  };

  /** Runs a test, unless it is skipped or its suite can't be set up. The first test of a suite opens the suite. */
  async #resultOf(test: Test, slot: number): Promise<{ result: TestResult; events: readonly RunEvent[] }> {
    const withoutRun = (outcome: Outcome): { result: TestResult; events: RunEvent[] } => {
      const log = new AttemptLog();
      if (outcome.status === 'failed' && !this.#options.debugging) removeOldEvidence(test, log);
      return {
        result: { ...resultWithoutRun(test, outcome), slot, startedMs: now() - this.#startedAt },
        events: log.events,
      };
    };
    const reason = this.#prerequisites.reasonToSkip(test);
    if (reason !== undefined) return withoutRun({ status: 'skipped', reason });
    if (test.subject.kind === 'faulty') return withoutRun(failed({ ...test.subject, kind: 'fault' }));

    const suite =
      this.#openSuites.get(test.suite) ?? new OpenSuite(test.suite, slot, this.#services, this.#options.featuresOf);
    this.#openSuites.set(test.suite, suite);
    const setupFailure = await suite.ready;
    if (this.#services.supervisor.interrupted) return withoutRun({ status: 'not-run' });
    if (setupFailure?.kind === 'skip') return withoutRun({ status: 'skipped', reason: setupFailure.reason });
    if (setupFailure) return withoutRun(failed({ kind: 'suite', cause: setupFailure.failure }));

    const startedAt = now();
    const { outcome, timings, logs, workArea, events } = await runTest(
      test,
      suite,
      slot,
      this.#services,
      this.#options,
    );
    const [startedMs, durationMs] = [startedAt - this.#startedAt, now() - startedAt];
    return { result: { test, outcome, startedMs, durationMs, slot, timings, logs, workArea }, events };
  }

  /** Passes on a test's events, and after a suite's last test closes the suite. */
  async #report(test: Test, events: readonly RunEvent[]): Promise<void> {
    this.#inOrder.settle(test, events);
    const left = (this.#testsLeft.get(test.suite) ?? 0) - 1;
    this.#testsLeft.set(test.suite, left);
    if (left > 0) return;
    const closed = await this.#openSuites.get(test.suite)?.close();
    this.#openSuites.delete(test.suite);
    this.#anyFailed ||= closed?.hasFailed ?? false;
    this.#inOrder.settle(test.suite, closed?.events ?? []);
  }

  /** Under `-j auto` the slots are make's, if its jobserver can be reached, and otherwise one for each core. */
  async #openGate(): Promise<Gate<Test>> {
    const isAuto = ({ suite }: Test): boolean => suite.settings.jobs === AUTO_JOBS;
    const { tests } = this.#plan;
    if (!tests.some(isAuto)) return new Constraints(await mostJobs(tests, 1, this.#listener), this.#prerequisites);
    const offer = this.#options.jobserver;
    const jobserver = offer?.address === undefined ? undefined : Jobserver.connect(offer.address);
    this.#jobserver = jobserver;
    const autoJobs = (jobserver || offer?.jobs === 1 ? offer?.jobs : undefined) ?? availableParallelism();
    const gate = new Constraints(await mostJobs(tests, autoJobs, this.#listener), this.#prerequisites, autoJobs);
    return jobserver ? withTokens(gate, jobserver, isAuto) : gate;
  }

  #leaveJobserver(): void {
    this.#jobserver?.close();
    this.#jobserver = undefined;
  }
}
