import { basename, resolve } from 'node:path';
import { containsBytes, replaceBytes } from '../compare/replace-bytes.ts';
import { writeAtomically } from '../files/atomic.ts';
import { chunksOf, excerptOf, type Content } from '../files/content.ts';
import { removeTree } from '../files/remove.ts';
import type { TempDirs } from '../files/temp-dirs.ts';
import { Capture } from '../process/capture.ts';
import { now } from '../process/deadline.ts';
import type { Environment, LayeredEnvironment } from '../process/launcher.ts';
import { programFor, type Program } from '../process/program.ts';
import type { Command, Finished, Scope } from '../process/scope.ts';
import type { Supervisor } from '../process/supervisor.ts';
import type { Suite, Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { HERMETIC_UMASK, type Caller, type Environments, type Place } from './environment.ts';
import type { Listener } from './events.ts';
import { faultFrom, type Failure, type Timing } from './outcome.ts';

/** What all the tests of a run share. */
export interface Host {
  readonly caller: Caller;
  readonly environments: Environments;
  readonly supervisor: Supervisor<Test | Suite>;
  readonly tempDirs: TempDirs;
}

type Extras = Partial<Pick<Command, 'stdin' | 'cleansUp'> & { env: Environment }>;

const PLACEHOLDER = Buffer.from('$DATADIR');

/** Runs the scripts of one test, or a suite's once hooks, in one place and with one environment. */
export class Execution {
  readonly place: Place;
  readonly timings: Timing[] = [];
  readonly #env: LayeredEnvironment;
  readonly #owner: Test | Suite;
  readonly #host: Host;
  readonly #scope: Scope;
  readonly #captures: Capture[] = [];
  readonly #files: string[] = [];

  constructor(owner: Test | Suite, place: Place, host: Host) {
    this.place = place;
    this.#owner = owner;
    this.#host = host;
    this.#scope = host.supervisor.openScope(owner);
    this.#env = host.environments.for(place, this.#scope.marks);
  }

  get env(): Environment {
    return { ...this.#env.shared, ...this.#env.own };
  }

  get interrupted(): boolean {
    return this.#host.supervisor.interrupted;
  }

  /** Its content is valid until `discard`. */
  capture(name: string, limit = this.place.settings.maxOutput): Capture {
    const capture = new Capture(name, limit, this.#host.tempDirs.scratchFile);
    this.#captures.push(capture);
    return capture;
  }

  /** A file that holds this content until `discard`. */
  fileWith(content: Content): string {
    const path = this.#host.tempDirs.scratchFile();
    this.#files.push(path);
    writeAtomically(path, content);
    return path;
  }

  programFor(script: string, shellFlags: readonly string[]): Program {
    return programFor(this.place.settings.cdDatadir ? resolve(this.#host.caller.cwd, script) : script, shellFlags);
  }

  run(program: Program, captures: Command['captures'], extras: Extras = {}): Promise<Finished> {
    const { settings, dataDir } = this.place;
    return this.#scope.run({
      program,
      captures,
      env: extras.env ? { ...this.#env, own: { ...this.#env.own, ...extras.env } } : this.#env,
      cwd: settings.cdDatadir ? dataDir : undefined,
      umask: settings.hermetic ? HERMETIC_UMASK : undefined,
      stdin: extras.stdin,
      timeoutMs: settings.timeoutMs,
      cleansUp: extras.cleansUp ?? false,
    });
  }

  /** Returns how it failed, if it did. */
  async runHook(path: string, extras?: Extras): Promise<Failure | undefined> {
    const started = now();
    const output = this.capture('its output');
    try {
      const { ending } = await this.run(this.programFor(path, ['-e']), [output], extras);
      if (ending.kind === 'exited' && ending.code === 0) return undefined;
      return { kind: 'hook', hook: basename(path), ending, output: this.excerpt(output) };
    } catch (error) {
      return faultFrom(error);
    } finally {
      output.seal();
      this.timings.push({ script: path, durationMs: now() - started });
    }
  }

  /** Enough of a capture to show. */
  excerpt(capture: Capture): Buffer {
    return this.maskBytes(excerptOf(capture.content()));
  }

  /** Replaces DATADIR's path, which changes from run to run, by `$DATADIR`. */
  mask(content: Content): Content {
    if (Buffer.isBuffer(content)) return this.maskBytes(content);
    return this.#needles().reduce((source: Content, needle) => {
      if (!containsBytes(chunksOf(source), needle)) return source;
      const masked = this.capture('its output', Infinity);
      for (const piece of replaceBytes(chunksOf(source), needle, PLACEHOLDER)) masked.write(piece);
      if (masked.trouble !== undefined) throw new UserError(masked.trouble);
      return masked.content();
    }, content);
  }

  maskBytes(bytes: Buffer): Buffer {
    if (bytes.length < this.place.onceDataDir.length) return bytes;
    const replace = (source: Buffer, needle: Buffer): Buffer =>
      source.includes(needle) ? Buffer.concat([...replaceBytes([source], needle, PLACEHOLDER)]) : source;
    return this.#needles().reduce(replace, bytes);
  }

  /** Ends the processes that are left. They are a failure under --fail-on-leak, and otherwise told to `emit`. */
  async endProcesses(emit: Listener): Promise<Failure[]> {
    const { failOnLeak } = this.place.settings;
    const found = await this.#scope.close(failOnLeak);
    if (found.length === 0) return [];
    const strays = found.map((stray) => ({ ...stray, command: this.maskBytes(Buffer.from(stray.command)).toString() }));
    if (failOnLeak) return [{ kind: 'strays', strays }];
    emit({ kind: 'strays-killed', owner: this.#owner, strays });
    return [];
  }

  discard(): void {
    for (const capture of this.#captures) capture.discard();
    for (const path of this.#files) removeTree(path);
  }

  /** Under -j a path that setup-once stored leads to its own DATADIR, and must read as it does in a serial run. */
  #needles(): Buffer[] {
    return [...new Set([this.place.dataDir, this.place.onceDataDir])].map((path) => Buffer.from(path));
  }
}
