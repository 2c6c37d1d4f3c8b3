import type { Suite, Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import type { Caller, Place } from './environment.ts';
import type { Listener, SuiteResult } from './events.ts';
import { Execution, type Host } from './execution.ts';
import { runSetups, runTeardowns, type Obstacle } from './hooks.ts';
import { faultFrom, type Failure } from './outcome.ts';
import { Workspace } from './workspace.ts';

/** A suite from its `setup-once` to its `teardown-once`. */
export class SuiteRun {
  /** Resolves when the tests can start, or to why they can't. */
  readonly ready: Promise<Obstacle | undefined>;
  readonly #suite: Suite;
  readonly #host: Host;
  readonly #workspace: Workspace;
  readonly #once: Execution;
  #setupFailed = false;

  /** Throws a UserError if there is no room for a temporary directory. */
  constructor(suite: Suite, slot: number, host: Host) {
    this.#suite = suite;
    this.#host = host;
    this.#workspace = new Workspace(suite, host.tempDirs);
    this.#once = new Execution(suite, this.#place(suite.settings, '', this.#workspace.onceDataDir, slot), host);
    this.ready = this.#setUp();
  }

  get caller(): Caller {
    return this.#host.caller;
  }

  /** Its DATADIR is still the last test's, until `refresh`. */
  executionFor(test: Test, slot: number): Execution {
    return new Execution(
      test,
      this.#place(test.settings, test.baseName, this.#workspace.dataDirOf(slot), slot),
      this.#host,
    );
  }

  refresh(execution: Execution): Execution {
    this.#workspace.refresh(execution.place.dataDir);
    return execution;
  }

  /** Saves an execution's DATADIR for the user, and says where. */
  keep(execution: Execution, emit: Listener): string | undefined {
    try {
      return this.#workspace.keep(execution.place.dataDir);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      emit({ kind: 'warning', message: error.message });
      return undefined;
    }
  }

  async finish(emit: Listener): Promise<SuiteResult> {
    const suite = this.#suite;
    const failures: Failure[] = [];
    if (suite.fault === undefined && suite.once.teardowns.length > 0) {
      try {
        if (!(await this.ready)) this.#workspace.restoreTemplate();
      } catch (error) {
        failures.push(faultFrom(error));
      }
      failures.push(...(await runTeardowns(suite.once.teardowns, this.#once)));
    }
    failures.push(...(await this.#once.endProcesses(emit)));
    const keeps = suite.settings.keep && (this.#setupFailed || failures.length > 0);
    const workArea = keeps ? this.keep(this.#once, emit) : undefined;
    this.#once.discard();
    this.#workspace.remove();
    return { suite, failures, timings: this.#once.timings, workArea };
  }

  async #setUp(): Promise<Obstacle | undefined> {
    const { fault, once } = this.#suite;
    if (fault !== undefined) return { kind: 'failure', failure: { kind: 'fault', message: fault } };
    if (once.setups.length === 0) return undefined;
    const obstacle = await runSetups(once.setups, this.#once);
    this.#setupFailed = obstacle?.kind === 'failure';
    try {
      if (!obstacle) this.#workspace.keepAsTemplate();
      return obstacle;
    } catch (error) {
      return { kind: 'failure', failure: faultFrom(error) };
    }
  }

  #place(settings: TestSettings, testName: string, dataDir: string, slot: number): Place {
    const { onceDataDir, commonDir } = this.#workspace;
    const privateDirs = settings.hermetic ? this.#workspace.freshPrivateDirs(testName === '' ? 0 : slot) : undefined;
    return { suite: this.#suite, settings, testName, dataDir, onceDataDir, commonDir, privateDirs, slot };
  }
}
