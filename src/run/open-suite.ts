import { StandIns } from '../features/wrap/wrap.ts';
import type { TempDirs } from '../files/temp-dirs.ts';
import { faultFrom, type Failure } from '../judge/failure.ts';
import { TemporaryPaths } from '../normalise/temporary-paths.ts';
import { Scratch } from '../process/scratch.ts';
import type { Supervisor } from '../process/supervisor.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import { endProcesses, type AttemptContext, type Ledger } from './context.ts';
import type { Caller, Environments } from './environment.ts';
import type { RunEvent } from './events.ts';
import { runSetups, runTeardowns, type Obstacle } from './hooks.ts';
import { Workspace } from './workspace.ts';

/** What all the suites of a run share. */
export interface Host {
  readonly caller: Caller;
  readonly environments: Environments;
  readonly supervisor: Supervisor<Test | Suite>;
  readonly tempDirs: TempDirs;
}

/** A suite from its `setup-once` to its `teardown-once`. It hands out the places in which its tests run. */
export class OpenSuite {
  readonly host: Host;
  /** Why its tests can't start, if they can't. A promise for as long as `setup-once` is running. */
  obstacle: Obstacle | undefined | Promise<Obstacle | undefined>;
  readonly #suite: Suite;
  readonly #workspace: Workspace;
  readonly #once: AttemptContext;
  readonly #events: RunEvent[] = [];
  readonly #pathsBySlot = new Map<number, Pick<AttemptContext, 'temporaryPaths' | 'otherPaths'>>();
  readonly #standIns = new StandIns();
  #setupFailed = false;

  /** Starts `setup-once`. Throws a UserError if there is no room for a temporary directory. */
  constructor(suite: Suite, slot: number, host: Host) {
    this.#suite = suite;
    this.host = host;
    this.#workspace = new Workspace(suite, host.tempDirs);
    const ledger: Ledger = {
      owner: suite,
      scratch: new Scratch(host.tempDirs),
      timings: [],
      emit: (event) => this.#events.push(event),
    };
    this.#once = this.#place(suite.settings, '', this.#workspace.onceDataDir, slot, ledger);
    this.obstacle = this.#setUp().then((obstacle) => (this.obstacle = obstacle));
  }

  /** A place for one attempt, with DATADIR as `setup-once` left it. */
  freshPlace({ settings, baseName, each }: Test, slot: number, ledger: Ledger): AttemptContext {
    const dataDir = this.#workspace.dataDirOf(slot);
    this.#workspace.refresh(dataDir);
    const place = this.#place(settings, baseName, dataDir, slot, ledger, each?.input?.argument);
    const once = this.#once;
    const { variables } = once.exports;
    for (const name in variables) {
      // What a test's own options set is the more particular.
      const isOwn = settings.env.some((each) => each.name === name && !once.settings.env.includes(each));
      if (!isOwn && !(name === 'COMMAND' && settings.command !== once.settings.command))
        Object.assign(place.env.own, { [name]: variables[name] });
    }
    for (const { source, capture } of once.logs) place.logs.push({ source, capture, from: capture.received });
    return place;
  }

  get directories(): Workspace['directories'] {
    return this.#workspace.directories;
  }

  /** Saves a place's DATADIR for the user, and says where. */
  keep({ dataDir, ledger }: AttemptContext): string | undefined {
    try {
      return this.#workspace.keep(dataDir);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      ledger.emit({ kind: 'warning', message: error.message });
      return undefined;
    }
  }

  /** Runs `teardown-once` and cleans up. Returns the suite's result, and then its warnings. */
  async close(): Promise<{ hasFailed: boolean; events: RunEvent[] }> {
    const [suite, once] = [this.#suite, this.#once];
    const failures: Failure[] = [];
    if (suite.fault === undefined && suite.once.teardowns.length > 0) {
      try {
        if (!(await this.obstacle)) this.#workspace.restoreTemplate();
      } catch (error) {
        failures.push(faultFrom(error));
      }
      failures.push(...(await runTeardowns(suite.once.teardowns, once)));
    }
    failures.push(...(await endProcesses(once)));
    const hasFailed = failures.length > 0;
    const workArea = suite.settings.keep && (this.#setupFailed || hasFailed) ? this.keep(once) : undefined;
    once.ledger.scratch.clear();
    this.#workspace.remove();
    const result = { suite, failures, timings: once.ledger.timings, workArea };
    return { hasFailed, events: [{ kind: 'suite-result', result }, ...this.#events] };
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

  #place(
    settings: TestSettings,
    testName: string,
    dataDir: string,
    slot: number,
    ledger: Ledger,
    input?: string,
  ): AttemptContext {
    const { caller, environments, supervisor } = this.host;
    const { commonDir } = this.#workspace;
    const privateDirs = settings.hermetic ? this.#workspace.freshPrivateDirs(testName === '' ? 0 : slot) : undefined;
    const scope = supervisor.openScope(ledger.owner, dataDir);
    const facts = { suite: this.#suite, settings, testName, input, dataDir, commonDir, privateDirs, slot };
    const env = environments.for(facts, scope.marks);
    const place: AttemptContext = {
      settings,
      dataDir,
      srcDir: caller.cwd,
      startDir: input === undefined ? undefined : this.#suite.absolutePath,
      env,
      ...this.#pathsFor(testName === '' ? 0 : slot, dataDir),
      // A CMDTEST_ENV of the user's own stays theirs.
      exports: {
        file: 'CMDTEST_ENV' in env.shared ? undefined : this.#workspace.exportsFile(testName === '' ? 0 : slot),
        variables: {},
      },
      logs: [],
      scope,
      ledger,
    };
    return this.#standIns.addTo(place, commonDir);
  }

  /** Under -j a path that setup-once stored leads to its own DATADIR, and must read as it does in a serial run. */
  #pathsFor(slot: number, dataDir: string): Pick<AttemptContext, 'temporaryPaths' | 'otherPaths'> {
    const known = this.#pathsBySlot.get(slot);
    if (known) return known;
    const workspace = this.#workspace;
    const others = { [workspace.commonDir]: '$COMMONDIR' };
    for (const dirs of [workspace.privateDirs(0), workspace.privateDirs(slot)])
      Object.assign(others, { [dirs.HOME]: '$HOME', [dirs.TMPDIR]: '$TMPDIR' });
    const paths = {
      temporaryPaths: new TemporaryPaths({ [dataDir]: '$DATADIR', [workspace.onceDataDir]: '$DATADIR' }),
      otherPaths: new TemporaryPaths(others),
    };
    this.#pathsBySlot.set(slot, paths);
    return paths;
  }
}
