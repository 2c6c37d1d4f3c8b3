import { relative, resolve } from 'node:path';
import { findProgram } from '../files/paths.ts';
import type { TempDirs } from '../files/temp-dirs.ts';
import type { Failure } from '../judge/failure.ts';
import type { TemporaryPaths } from '../normalise/temporary-paths.ts';
import type { Capture } from '../process/capture.ts';
import type { Environment, LayeredEnvironment } from '../process/launcher.ts';
import { programFor, type Program } from '../process/program.ts';
import type { Command, Finished, Scope } from '../process/scope.ts';
import type { Scratch } from '../process/scratch.ts';
import type { Supervisor } from '../process/supervisor.ts';
import type { Suite, Test } from '../suite/plan.ts';
import { timeoutOf, type TestSettings } from '../suite/settings.ts';
import { decodeBytes } from '../text/bytes.ts';
import { posixShellIn } from '../text/shell.ts';
import { UserError } from '../text/user-error.ts';
import { HERMETIC_UMASK, type Caller, type Environments } from './environment.ts';
import type { LogText, RunEvent, Timing } from './results.ts';

/** What all the suites of a run share. */
export interface RunServices {
  readonly caller: Caller;
  readonly environments: Environments;
  readonly supervisor: Supervisor<Test | Suite>;
  readonly tempDirs: TempDirs;
  readonly isAccepting: boolean;
  /** False under `--accept=ID`, which must find the same changes as the run that showed the ids. */
  readonly acceptsAll: boolean;
}

/** Where one attempt runs: its directories, its variables and the scope of its processes. A suite's once hooks have one too. */
export interface AttemptContext {
  readonly owner: Test | Suite;
  readonly settings: TestSettings;
  /** Whether `$COMMAND` is the reference of --against, and not the program under test. */
  readonly isReference: boolean;
  /** Whether the user's shell runs here, as under --debug. */
  readonly isInteractive: boolean;
  /** Which of the jobs runs it, from 1. */
  readonly slot: number;
  readonly dataDir: string;
  /** Where cmdtest was started. */
  readonly srcDir: string;
  /** Where scripts start, if neither there nor in DATADIR: under --each, in the suite's directory. */
  readonly startDir: string | undefined;
  /** The suite's temporary directory, and where in it a serial run keeps what `setup-once` left. */
  readonly suiteDirs: { readonly top: string; readonly template: string };
  readonly env: LayeredEnvironment;
  /** `$CMDTEST_ENV`, to which setups write variables. Undefined if the user has a variable of that name. */
  readonly exportsFile: string | undefined;
  /** The variables that a setup may not set in that way. */
  readonly reservedVariables: readonly string[];
  /** DATADIR, which output always shows by name. */
  readonly temporaryPaths: TemporaryPaths;
  /** COMMONDIR, and the directories of --hermetic. See `Observation.named`. */
  readonly otherPaths: TemporaryPaths;
  /** From each temporary path that has moved to where 1.1.0 had it. */
  readonly olderPaths?: TemporaryPaths;
  /** A temporary directory outside DATADIR that a feature has made for the script. */
  readonly workDir?: string;
  /** A port that changes from run to run, and that output shows as `$PORT`. */
  readonly port?: number;
  /** Directories that stay first on PATH, whatever a setup makes of it: for the script and its server, and for hooks and filters. */
  readonly firstOnPath?: Readonly<Partial<Record<Role, string>>>;
  /** Real paths outside the temporary directories that stay writable under --isolate. */
  readonly writablePaths?: readonly string[];
  /** Set if the program under test runs under another. */
  readonly wrapper?: Wrapper;
  readonly scope: Scope;
  readonly scratch: Scratch;
  readonly log: AttemptLog;
  readonly services: RunServices;
}

type Role = 'script' | 'hook';

export interface Wrapper {
  readonly commandLine: readonly string[];
  /** Throws if the program under test does not exist. */
  check(context: AttemptContext): void;
  around(program: Program, context: AttemptContext): Program;
}

/** What a hook or a server prints, with its background children. It is shown only if the test fails. */
export interface LoggedOutput {
  readonly source: string;
  readonly capture: Capture;
  /** For a once hook, how much it had printed before this attempt began. */
  readonly from?: number;
}

/** Collects what happens during one attempt, besides its failures. */
export class AttemptLog {
  readonly timings: Timing[] = [];
  readonly outputs: LoggedOutput[] = [];
  readonly events: RunEvent[] = [];
  /** The variables that the setups wrote to `$CMDTEST_ENV`. */
  readonly exported: Record<string, string> = {};

  warn(message: string): void {
    this.events.push({ kind: 'warning', message });
  }

  note(message: string): void {
    this.events.push({ kind: 'note', message });
  }

  outputTexts(paths: TemporaryPaths): LogText[] {
    return this.outputs.flatMap(({ source, capture, from = 0 }) => {
      const tail = capture.tail(from);
      const omitted = capture.received - from - tail.length;
      const text = decodeBytes(paths.maskBytes(tail));
      return tail.length === 0 ? [] : { source, text: omitted > 0 ? `[${omitted} bytes left out]\n${text}` : text };
    });
  }
}

export function withVariables(context: AttemptContext, variables: Environment): AttemptContext {
  return { ...context, env: { ...context.env, own: { ...context.env.own, ...variables } } };
}

/** The program under test itself. `$COMMAND` may be a stand-in for it. */
export function realCommandIn({ env }: AttemptContext): string | undefined {
  return env.shared.COMMAND;
}

export type CommandOptions = Partial<
  Pick<Command, 'stdin' | 'fifo' | 'stopper' | 'needsFastTimers' | 'timeoutMs' | 'isTeardown'> & {
    env: Environment;
    role: Role;
  }
>;

/** Runs a program to its end, with the context's variables, directory and limits. */
export function runIn(
  context: AttemptContext,
  program: Program,
  captures: Command['captures'],
  options: CommandOptions = {},
): Promise<Finished> {
  const { settings, dataDir, startDir, env, scope } = context;
  const more = context.firstOnPath ? { ...options.env, ...pathFor(context, options.role ?? 'script') } : options.env;
  return scope.run({
    program,
    captures,
    env: more ? { ...env, own: { ...env.own, ...more } } : env,
    cwd: settings.cdDatadir ? dataDir : startDir,
    umask: settings.hermetic ? HERMETIC_UMASK : undefined,
    stdin: options.stdin,
    fifo: options.fifo,
    stopper: options.stopper,
    needsFastTimers: options.needsFastTimers,
    timeoutMs: options.timeoutMs ?? timeoutOf(settings),
    isTeardown: options.isTeardown ?? false,
  });
}

/** PATH with `firstOnPath`, or nothing if that adds no directory. */
export function pathFor({ firstOnPath, env }: AttemptContext, role: Role): Environment {
  const first = firstOnPath?.[role];
  return first === undefined ? {} : { PATH: `${first}:${(env.own.PATH ?? env.shared.PATH) || '/usr/bin:/bin'}` };
}

/** How to start a script in this context. */
export function programIn(context: AttemptContext, script: string, shellFlags: readonly string[]): Program {
  const [path, shell] = [pathIn(context, script), shellIn(context, shellFlags)];
  if (context.startDir === undefined || context.settings.cdDatadir) return programFor(path, shellFlags, shell);
  // We read the script from our own directory, and it is started from another.
  const { file, argv, ...rest } = programFor(script, shellFlags, shell);
  return { ...rest, file: file === script ? path : file, argv: [...argv.slice(0, -1), path] };
}

/** What --shell names, if it applies. */
function shellIn(context: AttemptContext, shellFlags: readonly string[]): Program | undefined {
  const { shell } = context.settings;
  // A hook is written for a shell, whatever else --shell names.
  if (shell === undefined || (shellFlags.length > 0 && !posixShellIn(shell))) return undefined;
  const [name = '', ...flags] = shell;
  const file = findProgram(name, variablesIn(context).PATH);
  if (file === undefined)
    throw new UserError(`--shell ${name}: there is no such program${name.includes('/') ? '' : ' on PATH'}`);
  return { file, argv: [name, ...flags] };
}

/** A script's `$0`. One that starts in DATADIR needs its absolute path. */
export function pathIn({ settings, srcDir, startDir }: AttemptContext, script: string): string {
  if (settings.cdDatadir) return resolve(srcDir, script);
  return startDir === undefined ? script : `./${relative(startDir, resolve(srcDir, script))}`;
}

export function variablesIn({ env }: AttemptContext): Environment {
  return { ...env.shared, ...env.own };
}

/** Ends the processes that are left. They are a failure under --fail-on-leak, and otherwise a warning. */
export async function endProcesses({
  settings,
  scope,
  temporaryPaths,
  owner,
  log,
}: AttemptContext): Promise<Failure[]> {
  const found = await scope.close(settings.failOnLeak);
  if (found.length === 0) return [];
  const strays = found.map((stray) => ({
    ...stray,
    command: temporaryPaths.maskBytes(Buffer.from(stray.command)).toString(),
  }));
  if (settings.failOnLeak) return [{ kind: 'strays', strays }];
  log.events.push({ kind: 'strays-killed', owner, strays });
  return [];
}
