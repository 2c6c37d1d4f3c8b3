import { availableParallelism } from 'node:os';
import { TempDirs } from '../files/temp-dirs.ts';
import { chooseLauncher } from '../process/choose-launcher.ts';
import { now } from '../process/deadline.ts';
import { MARK } from '../process/process-table.ts';
import { Supervisor } from '../process/supervisor.ts';
import type { Plan, Suite, Test } from '../suite/plan.ts';
import { AUTO_JOBS } from '../suite/settings.ts';
import type { Debugging } from './debugging.ts';
import { withDeferredEvents } from './deferred-events.ts';
import { Environments, type Caller } from './environment.ts';
import { addTo, type Listener, type RunEvent } from './events.ts';
import { removeOldEvidence } from './old-evidence.ts';
import { OpenSuite, type Host } from './open-suite.ts';
import { failed, resultWithoutRun, type Outcome, type TestResult } from './outcome.ts';
import { runTest } from './run-test.ts';
import { Constraints } from './schedule/constraints.ts';
import { InOrder } from './schedule/in-order.ts';
import type { Jobserver, JobserverOffer } from './schedule/jobserver.ts';
import { mostJobs } from './schedule/most-jobs.ts';
import { Prerequisites } from './schedule/prerequisites.ts';
import { schedule, type Gate } from './schedule/scheduler.ts';
import { Tally, type Summary } from './summary.ts';

interface RunOptions {
  readonly caller: Caller;
  readonly tempdir: string;
  readonly accept: boolean;
  readonly failFast: boolean;
  readonly debugging?: Debugging | undefined;
  readonly jobserver?: JobserverOffer | undefined;
  /** Milliseconds from earlier runs, if the longest tests are to start first. */
  readonly durations?: ReadonlyMap<Test, number> | undefined;
}

/** One run of a plan: it starts tests as they are allowed, tells a listener what happens, and leaves nothing behind. */
export class Run {
  readonly #plan: Plan;
  readonly #options: RunOptions;
  readonly #listener: Listener;
  readonly #host: Host;
  readonly #launcherName: string;
  readonly #tally = new Tally();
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
      { caller, environments: new Environments(caller), supervisor, tempDirs },
      launcher.name,
    );
  }

  private constructor(plan: Plan, options: RunOptions, listener: Listener, host: Host, launcherName: string) {
    this.#plan = plan;
    this.#prerequisites = new Prerequisites(plan);
    this.#options = options;
    this.#listener = listener;
    this.#host = host;
    this.#launcherName = launcherName;
    this.#inOrder = new InOrder(plan.tests, (event) => {
      addTo(this.#tally, event);
      listener(event);
    });
    for (const { suite } of plan.tests) this.#testsLeft.set(suite, (this.#testsLeft.get(suite) ?? 0) + 1);
  }

  async execute(): Promise<Summary> {
    const { tests } = this.#plan;
    const { supervisor, tempDirs } = this.#host;
    this.#listener({ kind: 'run-started', tests, launcher: this.#launcherName });
    const gate = await this.#openGate();
    const isStopped = (): boolean => supervisor.interrupted || (this.#options.failFast && this.#anyFailed);
    const { durations } = this.#options;
    const queue = durations?.size
      ? (await import('./schedule/longest-first.ts')).longestFirst(this.#plan, durations)
      : tests;
    const unstarted = await schedule(queue, gate, this.#runAndTell, isStopped);
    this.#leaveJobserver();
    for (const test of unstarted) {
      await this.#settle(test, [{ kind: 'test-result', result: resultWithoutRun(test, { status: 'not-run' }) }]);
    }
    for (const leftovers of await supervisor.sweep()) this.#listener(leftovers);
    for (const message of tempDirs.removeAll()) this.#listener({ kind: 'warning', message });
    const { summary } = this.#tally;
    this.#listener({ kind: 'run-finished', summary, durationMs: now() - this.#startedAt });
    return summary;
  }

  /** Stops the running tests and starts no more. Teardowns still run, and `execute` returns as usual. */
  interrupt(): void {
    this.#host.supervisor.interrupt();
  }

  /** As `interrupt`, but with SIGKILL and without teardowns. */
  kill(): void {
    this.interrupt();
    this.#host.supervisor.killAll();
  }

  /** Cleans up at once, for when `execute` will not get to it. */
  abandon(): void {
    this.kill();
    this.#leaveJobserver();
    this.#host.tempDirs.removeAll();
  }

  readonly #runAndTell = async (test: Test, slot: number): Promise<void> => {
    const warnings: RunEvent[] = [];
    this.#listener({ kind: 'test-started', test });
    const result = await this.#resultOf(test, slot, (event) => warnings.push(event));
    this.#listener({ kind: 'test-ended', result });
    this.#anyFailed ||= result.outcome.status === 'failed';
    await this.#settle(test, [{ kind: 'test-result', result }, ...warnings]);
    // Only now, so that what needs a suite starts after its teardown-once.
    this.#prerequisites.finished(test, result.outcome.status);
  };

  /** Runs a test, unless something stands in its way. The first test of a suite opens it. */
  async #resultOf(test: Test, slot: number, emit: Listener): Promise<TestResult> {
    const { accept, debugging } = this.#options;
    const unrun = (outcome: Outcome): TestResult => {
      if (outcome.status === 'failed' && !debugging) removeOldEvidence(test, emit);
      return { ...resultWithoutRun(test, outcome), slot, startedMs: now() - this.#startedAt };
    };
    const reason = this.#prerequisites.reasonToSkip(test);
    if (reason !== undefined) return unrun({ status: 'skipped', reason });
    if (test.subject.kind === 'faulty') return unrun(failed({ kind: 'fault', message: test.subject.message }));

    let suite = this.#openSuites.get(test.suite);
    if (!suite) this.#openSuites.set(test.suite, (suite = new OpenSuite(test.suite, slot, this.#host)));
    const obstacle = suite.obstacle && (await suite.obstacle);
    if (this.#host.supervisor.interrupted) return unrun({ status: 'not-run' });
    if (obstacle?.kind === 'skip') return unrun({ status: 'skipped', reason: obstacle.reason });
    if (obstacle) return unrun(failed({ kind: 'suite', cause: obstacle.failure }));

    const startedAt = now();
    const { outcome, timings, logs, workArea } = await runTest(test, suite, slot, accept, emit, debugging);
    const [startedMs, durationMs] = [startedAt - this.#startedAt, now() - startedAt];
    return { test, outcome, startedMs, durationMs, slot, timings, logs, workArea };
  }

  /** Passes on a test's events, and after a suite's last test closes the suite. */
  async #settle(test: Test, events: readonly RunEvent[]): Promise<void> {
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
    const jobserver =
      offer?.address === undefined
        ? undefined
        : (await import('./schedule/jobserver.ts')).Jobserver.connect(offer.address);
    this.#jobserver = jobserver;
    const autoJobs = (jobserver || offer?.jobs === 1 ? offer?.jobs : undefined) ?? availableParallelism();
    const gate = new Constraints(await mostJobs(tests, autoJobs, this.#listener), this.#prerequisites, autoJobs);
    return jobserver ? (await import('./schedule/token-gate.ts')).withTokens(gate, jobserver, isAuto) : gate;
  }

  #leaveJobserver(): void {
    this.#jobserver?.close();
    this.#jobserver = undefined;
  }
}
