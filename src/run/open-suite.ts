import { failuresOf, faultFrom, type Failure } from '../judge/failure.ts';
import { TemporaryPaths } from '../normalise/temporary-paths.ts';
import { MARK } from '../process/process-table.ts';
import { Scratch } from '../process/scratch.ts';
import type { Suite, Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { AttemptRequest } from './attempt/request.ts';
import { AttemptLog, endProcesses, type AttemptContext, type RunServices } from './context.ts';
import type { FeaturesOf } from './feature.ts';
import { runSetups, runTeardowns, type SetupFailure } from './hooks.ts';
import type { RunEvent } from './results.ts';
import { Workspace } from './workspace.ts';

/** What an attempt's context depends on, besides the test. */
interface ContextRequest extends Pick<AttemptRequest, 'isReference' | 'isInteractive' | 'adjustContext'> {
  readonly slot: number;
  readonly scratch: Scratch;
}

/** A suite from its `setup-once` to its `teardown-once`. It makes the contexts in which its tests run. */
export class OpenSuite {
  /** Resolves when `setup-once` has ended, with the reason if the tests can't start. */
  readonly ready: Promise<SetupFailure | undefined>;
  readonly #suite: Suite;
  readonly #services: RunServices;
  readonly #featuresOf: FeaturesOf;
  readonly #workspace: Workspace;
  readonly #once: AttemptContext;
  readonly #pathsBySlot = new Map<number, Pick<AttemptContext, 'temporaryPaths' | 'otherPaths'>>();

  /** Starts `setup-once`. Throws a UserError if there is no room for a temporary directory. */
  constructor(suite: Suite, slot: number, services: RunServices, featuresOf: FeaturesOf) {
    this.#suite = suite;
    this.#services = services;
    this.#featuresOf = featuresOf;
    this.#workspace = new Workspace(suite, services.tempDirs);
    this.#once = this.#context(undefined, this.#workspace.onceDataDir, {
      slot,
      scratch: new Scratch(services.tempDirs),
    });
    this.ready = this.#setUp();
  }

  /** The context for one attempt, with DATADIR and the variables as `setup-once` left them. */
  freshContext(test: Test, request: ContextRequest): AttemptContext {
    const dataDir = this.#workspace.dataDirOf(request.slot);
    this.#workspace.refresh(dataDir);
    const context = this.#context(test, dataDir, request);
    const [{ settings }, once] = [test, this.#once];
    for (const [name, value] of Object.entries(once.log.exported)) {
      // A test's own options win over what setup-once set.
      const isOwn = settings.env.some((each) => each.name === name && !once.settings.env.includes(each));
      if (!isOwn && !(name === 'COMMAND' && settings.command !== once.settings.command))
        Object.assign(context.env.own, { [name]: value });
    }
    for (const { source, capture } of once.log.outputs)
      context.log.outputs.push({ source, capture, from: capture.received });
    return context;
  }

  /** Saves a DATADIR for the user, and returns where it is. */
  keep(dataDir: string, log: AttemptLog): string | undefined {
    try {
      return this.#workspace.keep(dataDir);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      log.warn(error.message);
      return undefined;
    }
  }

  /** Runs `teardown-once` and cleans up. The events are the suite's result, and then its warnings. */
  async close(): Promise<{ hasFailed: boolean; events: RunEvent[] }> {
    const [suite, once, setupFailure] = [this.#suite, this.#once, await this.ready];
    const failures: Failure[] = [];
    if (suite.fault === undefined && suite.once.teardowns.length > 0) {
      if (!setupFailure) failures.push(...(await failuresOf([() => void this.#workspace.restoreTemplate()])));
      failures.push(...(await runTeardowns(suite.once.teardowns, once)));
    }
    failures.push(...(await endProcesses(once)));
    const hasFailed = failures.length > 0;
    const hasHookFailed = hasFailed || (suite.fault === undefined && setupFailure?.kind === 'failure');
    const workArea = suite.settings.keep && hasHookFailed ? this.keep(once.dataDir, once.log) : undefined;
    once.scratch.clear();
    this.#workspace.remove();
    const result = { suite, failures, timings: once.log.timings, workArea };
    return { hasFailed, events: [{ kind: 'suite-result', result }, ...once.log.events] };
  }

  async #setUp(): Promise<SetupFailure | undefined> {
    const { fault, once } = this.#suite;
    if (fault !== undefined) return { kind: 'failure', failure: { kind: 'fault', message: fault } };
    if (once.setups.length === 0) return undefined;
    const setupFailure = await runSetups(once.setups, this.#once);
    try {
      if (!setupFailure) this.#workspace.keepAsTemplate();
      return setupFailure;
    } catch (error) {
      return { kind: 'failure', failure: faultFrom(error) };
    }
  }

  /** Without a test, it is the context of the once hooks. */
  #context(test: Test | undefined, dataDir: string, request: ContextRequest): AttemptContext {
    const [suite, workspace, services] = [this.#suite, this.#workspace, this.#services];
    const { slot, scratch, isReference = false, isInteractive = false } = request;
    const owner = test ?? suite;
    const { settings } = owner;
    // The once hooks have files of their own, under the number 0.
    const filesSlot = test ? slot : 0;
    const input = test?.each?.input?.argument;
    const privateDirs = settings.hermetic ? workspace.freshPrivateDirs(filesSlot) : undefined;
    const scope = services.supervisor.openScope(owner, dataDir);
    const env = services.environments.for(
      {
        suite,
        settings,
        testName: test?.baseName ?? '',
        input,
        dataDir,
        commonDir: workspace.commonDir,
        privateDirs,
        slot,
      },
      scope.marks,
    );
    const { temporaryPaths, otherPaths } = this.#pathsFor(filesSlot, dataDir);
    let context: AttemptContext = {
      owner,
      settings,
      isReference,
      isInteractive,
      slot,
      dataDir,
      srcDir: services.caller.cwd,
      startDir: input === undefined ? undefined : suite.absolutePath,
      suiteDirs: workspace.directories,
      env,
      exportsFile: 'CMDTEST_ENV' in env.shared ? undefined : workspace.exportsFile(filesSlot),
      // If a setup could set COMMAND, both runs of --against would be of the same program.
      reservedVariables: settings.against === undefined ? ['DATADIR', MARK] : ['DATADIR', MARK, 'COMMAND'],
      temporaryPaths,
      otherPaths,
      scope,
      scratch,
      log: new AttemptLog(),
      services,
    };
    context = request.adjustContext?.(context) ?? context;
    for (const feature of this.#featuresOf(owner)) context = feature.adjustContext?.(context) ?? context;
    return context;
  }

  /** Under -j, setup-once has a DATADIR of its own. A path that it stored is shown as `$DATADIR` too, as in a serial run. */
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
