import { relative, resolve } from 'node:path';
import { findProgram } from '../files/paths.ts';
import type { Failure } from '../judge/failure.ts';
import type { TemporaryPaths } from '../normalise/temporary-paths.ts';
import type { Environment, LayeredEnvironment } from '../process/launcher.ts';
import { programFor, type Program } from '../process/program.ts';
import type { Command, Finished, Scope } from '../process/scope.ts';
import type { Scratch } from '../process/scratch.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';
import { shellAmong } from '../text/shells.ts';
import { UserError } from '../text/user-error.ts';
import { HERMETIC_UMASK } from './environment.ts';
import type { Listener } from './events.ts';
import type { Log, LogText } from './logs.ts';
import type { Timing } from './outcome.ts';

/** What a test keeps across its attempts, or a suite across its once hooks. */
export interface Ledger {
  readonly owner: Test | Suite;
  readonly scratch: Scratch;
  readonly timings: Timing[];
  /** Those of the last attempt that failed, unless the failure of an earlier one is shown. */
  logs?: readonly LogText[];
  readonly emit: Listener;
}

/** Where one attempt, or a suite's once hooks, run: directories, variables and a scope for the processes. */
export interface AttemptContext {
  readonly settings: TestSettings;
  readonly dataDir: string;
  /** Where cmdtest was started. */
  readonly srcDir: string;
  /** Where scripts start, if neither there nor in DATADIR: under --each, the suite. */
  readonly startDir: string | undefined;
  readonly env: LayeredEnvironment;
  /** DATADIR, which is always masked. */
  readonly temporaryPaths: TemporaryPaths;
  /** COMMONDIR, and the directories of --hermetic. See `Observation.named`. */
  readonly otherPaths: TemporaryPaths;
  /** What its setups wrote to `$CMDTEST_ENV`, and the file. The variables are in `env` too. */
  readonly exports: { readonly file: string | undefined; readonly variables: Record<string, string> };
  readonly logs: Log[];
  readonly scope: Scope;
  readonly ledger: Ledger;
}

export type Extras = Partial<
  Pick<Command, 'stdin' | 'fifo' | 'stopper' | 'isWatched' | 'timeoutMs' | 'cleansUp'> & { env: Environment }
>;

export function runIn(
  { settings, dataDir, startDir, env, scope }: AttemptContext,
  program: Program,
  captures: Command['captures'],
  extras: Extras = {},
): Promise<Finished> {
  return scope.run({
    program,
    captures,
    env: extras.env ? { ...env, own: { ...env.own, ...extras.env } } : env,
    cwd: settings.cdDatadir ? dataDir : startDir,
    umask: settings.hermetic ? HERMETIC_UMASK : undefined,
    stdin: extras.stdin,
    fifo: extras.fifo,
    stopper: extras.stopper,
    isWatched: extras.isWatched,
    timeoutMs: extras.timeoutMs ?? settings.timeoutMs,
    cleansUp: extras.cleansUp ?? false,
  });
}

/** How to run a script there. */
export function programIn(place: AttemptContext, script: string, shellFlags: readonly string[]): Program {
  const [path, shell] = [pathIn(place, script), shellIn(place, shellFlags)];
  if (place.startDir === undefined || place.settings.cdDatadir) return programFor(path, shellFlags, shell);
  // We read the script from our own directory, and it is started from another.
  const { file, argv, ...rest } = programFor(script, shellFlags, shell);
  return { ...rest, file: file === script ? path : file, argv: [...argv.slice(0, -1), path] };
}

/** What --shell names, if it applies. */
function shellIn(place: AttemptContext, shellFlags: readonly string[]): Program | undefined {
  const { shell } = place.settings;
  // A hook is written for a shell, whatever else --shell names.
  if (shell === undefined || (shellFlags.length > 0 && !shellAmong(shell))) return undefined;
  const [name = '', ...flags] = shell;
  const file = findProgram(name, variablesIn(place).PATH);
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
export async function endProcesses({ settings, scope, temporaryPaths, ledger }: AttemptContext): Promise<Failure[]> {
  const found = await scope.close(settings.failOnLeak);
  if (found.length === 0) return [];
  const strays = found.map((stray) => ({
    ...stray,
    command: temporaryPaths.maskBytes(Buffer.from(stray.command)).toString(),
  }));
  if (settings.failOnLeak) return [{ kind: 'strays', strays }];
  ledger.emit({ kind: 'strays-killed', owner: ledger.owner, strays });
  return [];
}
