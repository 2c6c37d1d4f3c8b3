import { TempDirs } from '../files/temp-dirs.ts';
import { chooseLauncher } from '../process/choose-launcher.ts';
import { now } from '../process/deadline.ts';
import { MARK } from '../process/process-table.ts';
import { Supervisor } from '../process/supervisor.ts';
import type { Plan, Suite, Test } from '../suite/plan.ts';
import { Constraints } from './constraints.ts';
import { Environments, type Caller } from './environment.ts';
import type { Listener, RunEvent } from './events.ts';
import type { Host } from './execution.ts';
import { HeadStart, type Started } from './head-start.ts';
import { InOrder } from './in-order.ts';
import { failed, resultWithoutRun } from './outcome.ts';
import { Prerequisites } from './prerequisites.ts';
import { removeStaleEvidence } from './record.ts';
import { runTest, withoutRunning, type Verdict } from './run-test.ts';
import { schedule } from './scheduler.ts';
import { SuiteRun } from './suite-run.ts';
import { Tally, type Summary } from './summary.ts';

interface RunOptions {
  readonly caller: Caller;
  readonly tempdir: string;
  readonly accept: boolean;
  readonly failFast: boolean;
}

interface TimedVerdict {
  readonly verdict: Verdict;
  readonly startedAt: number;
  readonly durationMs: number;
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
  readonly #suiteRuns = new Map<Suite, SuiteRun>();
  readonly #testsLeft = new Map<Suite, number>();
  readonly #prerequisites: Prerequisites;
  readonly #startedAt = now();
  #anyFailed = false;
  #jobs = 1;
  #started: Started | undefined;

  static async prepare(plan: Plan, options: RunOptions, listener: Listener): Promise<Run> {
    const { caller } = options;
    const tempDirs = new TempDirs(options.tempdir);
    const launcher = await chooseLauncher(caller.env.CMDTEST_LAUNCHER, tempDirs.scratch);
    const supervisor = await Supervisor.start<Test | Suite>(launcher, caller.env[MARK]);
    return new Run(
      plan,
      options,
      listener,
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
      this.#tally.add(event);
      listener(event);
    });
    for (const { suite } of plan.tests) this.#testsLeft.set(suite, (this.#testsLeft.get(suite) ?? 0) + 1);
  }

  async execute(): Promise<Summary> {
    const { tests } = this.#plan;
    const { supervisor, tempDirs } = this.#host;
    this.#listener({ kind: 'run-started', tests, launcher: this.#launcherName });
    this.#jobs = await this.#mostJobs();
    const gate = new Constraints(this.#jobs, this.#prerequisites);
    const isStopped = (): boolean => supervisor.interrupted || (this.#options.failFast && this.#anyFailed);
    const unstarted = await schedule(tests, gate, this.#takeTurn, isStopped);
    for (const test of unstarted) {
      await this.#settle(test, [{ kind: 'test-result', result: resultWithoutRun(test, { status: 'not-run' }) }]);
    }
    for (const [owner, strays] of await supervisor.sweep()) this.#listener({ kind: 'strays-killed', owner, strays });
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
    this.#host.tempDirs.removeAll();
  }

  readonly #takeTurn = async (test: Test, slot: number, next: Test | undefined): Promise<void> => {
    const events: RunEvent[] = [];
    this.#listener({ kind: 'test-started', test });
    const { verdict, startedAt, durationMs } = await this.#verdictOn(test, slot, next, (event) => events.push(event));
    const result = { test, ...verdict, slot, startedMs: startedAt - this.#startedAt, durationMs };
    this.#listener({ kind: 'test-ended', result });
    this.#anyFailed ||= result.outcome.status === 'failed';
    await this.#settle(test, [{ kind: 'test-result', result }, ...events]);
    // Only now, so that what needs a suite starts after its teardown-once.
    this.#prerequisites.finished(test, result.outcome.status);
  };

  async #verdictOn(test: Test, slot: number, next: Test | undefined, emit: Listener): Promise<TimedVerdict> {
    const unrun = (outcome: Verdict['outcome']): TimedVerdict => {
      if (outcome.status === 'failed') removeStaleEvidence(test, emit);
      return { verdict: withoutRunning(outcome), startedAt: now(), durationMs: 0 };
    };
    const reason = this.#prerequisites.reasonToSkip(test);
    if (reason !== undefined) return unrun({ status: 'skipped', reason });
    if (test.subject.kind === 'faulty') return unrun(failed({ kind: 'fault', message: test.subject.message }));
    const suiteRun = this.#suiteRuns.get(test.suite) ?? new SuiteRun(test.suite, slot, this.#host);
    this.#suiteRuns.set(test.suite, suiteRun);
    const obstacle = await suiteRun.ready;
    if (this.#host.supervisor.interrupted) return unrun({ status: 'not-run' });
    if (obstacle?.kind === 'skip') return unrun({ status: 'skipped', reason: obstacle.reason });
    if (obstacle) return unrun(failed({ kind: 'suite', cause: obstacle.failure }));
    const started = this.#started?.test === test ? this.#started : undefined;
    const startedAt = started?.at ?? now();
    const running = runTest(test, { suiteRun, slot, accept: this.#options.accept, emit, started });
    const headStart = next && this.#isSureToFollow(next, test) ? HeadStart.for(next, suiteRun, slot) : undefined;
    const verdict = await running;
    const durationMs = now() - startedAt;
    this.#started = headStart?.go(verdict.outcome.status === 'passed' && !this.#host.supervisor.interrupted);
    return { verdict, startedAt, durationMs };
  }

  #isSureToFollow(next: Test, test: Test): boolean {
    const { needs, phases, skips } = this.#plan;
    return this.#jobs === 1 && next.suite === test.suite && phases.size === 0 && !needs.has(next) && !skips.has(next);
  }

  /** Passes on a test's events, and after a suite's last test tears the suite down. */
  async #settle(test: Test, testEvents: readonly RunEvent[]): Promise<void> {
    this.#inOrder.settle(test, testEvents);
    const left = (this.#testsLeft.get(test.suite) ?? 0) - 1;
    this.#testsLeft.set(test.suite, left);
    if (left > 0) return;
    const events: RunEvent[] = [];
    const result = await this.#suiteRuns.get(test.suite)?.finish((event) => events.push(event));
    this.#suiteRuns.delete(test.suite);
    this.#anyFailed ||= Boolean(result?.failures.length);
    this.#inOrder.settle(test.suite, result ? [{ kind: 'suite-result', result }, ...events] : []);
  }

  async #mostJobs(): Promise<number> {
    const asked = [...this.#testsLeft.keys()].reduce((most, suite) => Math.max(most, suite.settings.jobs), 1);
    const wanted = Math.min(asked, this.#plan.tests.length);
    if (wanted <= 1) return 1;
    const { jobs, limit } = await (await import('../process/open-files.ts')).jobsThatFit();
    if (jobs >= wanted) return wanted;
    const message = `running ${jobs} tests at once, not ${wanted}: only ${limit} files can be open (raise it with ulimit -n)`;
    this.#listener({ kind: 'warning', message });
    return jobs;
  }
}
