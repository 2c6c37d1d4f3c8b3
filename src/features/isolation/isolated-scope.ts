import { readFileSync } from 'node:fs';
import { Capture } from '../../process/capture.ts';
import type { Environment } from '../../process/launcher.ts';
import { commandWords, type Program } from '../../process/program.ts';
import type { Command, Finished, Scope } from '../../process/scope.ts';
import type { Stray } from '../../process/strays.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tools } from './tools.ts';

const START_MS = 60_000;

/** A scope whose commands share namespaces of their own. The kernel ends all that is in them when their holder dies. */
export class IsolatedScope implements Scope {
  readonly netDirectory: string;
  readonly #inner: Scope;
  readonly #pid: number;
  readonly #enclosure: Namespaces;
  readonly #tools: Tools;
  readonly #release: () => Promise<void>;

  /**
   * The holder runs in a second scope, `holders`, so that it isn't reported as a stray of `inner`. Throws bubblewrap's
   * message if it fails.
   */
  static async open(
    inner: Scope,
    holders: Scope,
    enclosure: Namespaces,
    tools: Tools,
    env: Environment,
  ): Promise<Scope> {
    let onOutput = (): void => {};
    const [info, messages] = [new NotifyingCapture(() => onOutput()), new NotifyingCapture(() => onOutput())];
    const stopper = new AbortController();
    const holding = holders.run({
      program: holderProgram(enclosure, tools),
      env: { shared: env, own: {} },
      cwd: '/',
      umask: undefined,
      stdin: undefined,
      captures: [info, messages],
      stopper: stopper.signal,
      timeoutMs: 0,
      // The holder must survive an interrupt, because the teardowns still run in its namespaces.
      isTeardown: true,
    });
    const pidOf = (): number => Number(/"child-pid": (\d+)\D/.exec(info.text())?.[1]);
    const timer = setTimeout(() => stopper.abort({ kind: 'timed-out', afterMs: START_MS }), START_MS);
    const ready = new Promise<true>(
      (resolve) => (onOutput = () => void (pidOf() > 0 && messages.text().endsWith('ready\n') && resolve(true))),
    );
    let hasEnded = false;
    const ended = holding.finally(() => (hasEnded = true));
    const release = async (): Promise<void> => {
      if (!hasEnded && pidOf() > 0) signal(pidOf());
      await ended.catch(() => {});
      await holders.close(false);
    };
    const isReady = await Promise.race([ready, ended.catch(() => {})]);
    clearTimeout(timer);
    if (isReady === true) return new IsolatedScope(inner, pidOf(), enclosure, tools, release);
    await release();
    await ended;
    throw new UserError(`--isolate: ${messages.text().trim() || 'bwrap ended without a word'}`);
  }

  private constructor(inner: Scope, pid: number, enclosure: Namespaces, tools: Tools, release: () => Promise<void>) {
    [this.#inner, this.#pid, this.#enclosure, this.#tools, this.#release] = [inner, pid, enclosure, tools, release];
    this.netDirectory = `/proc/${pid}/net`;
  }

  get marks(): string {
    return this.#inner.marks;
  }

  get interrupted(): boolean {
    return this.#inner.interrupted;
  }

  enter(program: Program): Program {
    return inNamespaces(this.#pid, program, this.#enclosure, this.#tools);
  }

  /** On a terminal, the session must start inside, where a shell can see its leader. */
  run(command: Command): Promise<Finished> {
    const program = inNamespaces(this.#pid, command.program, this.#enclosure, this.#tools, command.needsFastTimers);
    return this.#inner.run({ ...command, program });
  }

  async close(thorough: boolean): Promise<Stray[]> {
    try {
      return await this.#inner.close(thorough || this.#hasOrphans());
    } finally {
      await this.#release();
    }
  }

  /** The namespace's first process adopts orphans, so any child other than the holder's shell is one. */
  #hasOrphans(): boolean {
    try {
      return readFileSync(`/proc/${this.#pid}/task/${this.#pid}/children`, 'latin1').trim().includes(' ');
    } catch {
      return true;
    }
  }
}

class NotifyingCapture extends Capture {
  #text = '';
  readonly #onData: () => void;

  constructor(onData: () => void) {
    super('its output', 0, () => '');
    this.#onData = onData;
  }

  override write(chunk: Buffer): boolean {
    this.#text += chunk.toString();
    this.#onData();
    return true;
  }

  text(): string {
    return this.#text;
  }
}

function signal(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // A test has ended it.
  }
}

/** Describes the namespaces that a test runs in. */
export interface Namespaces {
  readonly net: boolean;
  /** If set, all else is read-only and /tmp is empty. A later path wins over an earlier one. */
  readonly files: readonly { readonly path: string; readonly isWritable: boolean }[] | undefined;
  /**
   * Whether to use a PID namespace. It is off for a shell that needs job control on a terminal outside the namespace.
   */
  readonly processes: boolean;
  readonly cwd: string;
}

/**
 * The holder's script prints a line when the namespaces are ready, and then stops itself. It doesn't use `sleep`,
 * because a test's `pkill sleep` would then destroy the namespaces.
 */
const HOLD = 'echo ready >&2; while :; do kill -STOP $$; done';

/**
 * The command for the holder, a process that keeps the namespaces alive. It writes the PID of their first process to
 * stdout, as JSON.
 */
function holderProgram({ net, files, processes, cwd }: Namespaces, { bwrap, asUser, hasPerms }: Tools): Program {
  const forAll = hasPerms ? ['--perms', '1777'] : [];
  const mounts = files
    ? [
        ...['--ro-bind', '/', '/', '--dev-bind', '/dev', '/dev', ...forAll, '--tmpfs', '/dev/shm'],
        ...[...forAll, '--tmpfs', '/tmp'],
        ...files.flatMap(({ path, isWritable }) => [isWritable ? '--bind-try' : '--ro-bind-try', path, path]),
        ...['--dir', cwd],
      ]
    : ['--dev-bind', '/', '/'];
  const argv = [
    ...['bwrap', '--die-with-parent', '--info-fd', '1', ...mounts, '--chdir', cwd],
    ...(asUser ? ['--unshare-user'] : []),
    ...(net ? ['--unshare-net'] : []),
    ...(processes ? ['--unshare-pid', '--proc', '/proc'] : []),
    ...['/bin/sh', '-c', HOLD, 'cmdtest-holder'],
  ];
  return { file: bwrap, argv };
}

/** Wraps a program so that it runs in the namespaces and the working directory of process `pid`. */
function inNamespaces(
  pid: number,
  { file, argv }: Program,
  enclosure: Namespaces,
  tools: Tools,
  leadsSession = false,
): Program {
  const flags = [
    ...['--target', String(pid), '--mount', '--wd', '--preserve-credentials'],
    ...(tools.asUser ? ['--user'] : []),
    ...(enclosure.net ? ['--net'] : []),
    ...(enclosure.processes ? ['--pid'] : []),
  ];
  const session = leadsSession && enclosure.processes ? [tools.setsid] : [];
  return { file: tools.nsenter, argv: ['nsenter', ...flags, '--', ...session, ...commandWords({ file, argv })] };
}
