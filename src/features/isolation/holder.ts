import { readFileSync } from 'node:fs';
import { Capture } from '../../process/capture.ts';
import type { Program } from '../../process/program.ts';
import type { Scope } from '../../process/scope.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tools } from './tools.ts';

const START_MS = 60_000;
const NO_VARIABLES = { shared: {}, own: {} };

/** Describes the namespaces that a test runs in. */
export interface Namespaces {
  readonly net: boolean;
  /** If set, all else is read-only and /tmp is empty. A later path wins over an earlier one. */
  readonly files: readonly { readonly path: string; readonly isWritable: boolean }[] | undefined;
  /**
   * Whether to use a PID namespace. It is off for a shell that needs job control on a terminal outside the namespace.
   */
  readonly processes: boolean;
}

/** A process that makes namespaces and keeps them alive. The kernel ends all that is in them when it dies. */
export class Holder {
  /** The PID of the namespaces' first process, once they are ready. Rejects with bubblewrap's message. */
  readonly pid: Promise<number>;
  readonly #ended: Promise<unknown>;
  #hasEnded = false;

  /** `scope` must be the holder's own, so that it is not taken for a test's stray. */
  constructor(scope: Scope, namespaces: Namespaces, tools: Tools) {
    let onOutput = (): void => {};
    const output = new NotifyingCapture(() => onOutput());
    const stopper = new AbortController();
    const running = scope
      .run({
        program: holderProgram(namespaces, tools),
        env: NO_VARIABLES,
        cwd: '/',
        umask: undefined,
        stdin: undefined,
        captures: [output],
        stopper: stopper.signal,
        timeoutMs: 0,
        // The holder must survive an interrupt, because the teardowns still run in its namespaces.
        isTeardown: true,
      })
      .finally(() => (this.#hasEnded = true));
    this.#ended = running.catch(() => {}).then(() => scope.close(false));

    const timer = setTimeout(() => stopper.abort({ kind: 'timed-out', afterMs: START_MS }), START_MS);
    this.pid = new Promise((resolve, reject) => {
      onOutput = () => {
        const pid = output.text().endsWith('ready\n') && Number(/"child-pid": (\d+)\D/.exec(output.text())?.[1]);
        if (pid) resolve(pid);
      };
      running.then(() => {
        const message = output
          .text()
          .replace(/\{\s*"child-pid"[^}]*\}/, '')
          .trim();
        reject(new UserError(`--isolate: ${message || 'bwrap ended without a message'}`));
      }, reject);
    });
    void this.pid.catch(() => {}).then(() => clearTimeout(timer));
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  /** Resolves when the namespaces and all their processes are gone. */
  async end(): Promise<void> {
    const pid = await this.pid.catch(() => undefined);
    if (pid !== undefined && !this.#hasEnded) signal(pid);
    await this.#ended;
  }
}

/** The first process of a PID namespace adopts orphans, so any child other than the holder's shell is one. */
export function hasOrphans(pid: number): boolean {
  try {
    return readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1').trim().includes(' ');
  } catch {
    return true;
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

/**
 * The holder's script prints a line when the namespaces are ready, and then stops itself. It doesn't use `sleep`,
 * because a test's `pkill sleep` would then destroy the namespaces.
 */
const HOLD = 'echo ready >&2; while :; do kill -STOP $$; done';

/**
 * The command for the holder, a process that keeps the namespaces alive. It writes the PID of their first process to
 * stdout, as JSON.
 */
function holderProgram({ net, files, processes }: Namespaces, { bwrap, asUser, hasPerms }: Tools): Program {
  const forAll = hasPerms ? ['--perms', '1777'] : [];
  const mounts = files
    ? [
        ...['--ro-bind', '/', '/', '--dev-bind', '/dev', '/dev', ...forAll, '--tmpfs', '/dev/shm'],
        ...[...forAll, '--tmpfs', '/tmp'],
        ...files.flatMap(({ path, isWritable }) => [isWritable ? '--bind-try' : '--ro-bind-try', path, path]),
      ]
    : ['--dev-bind', '/', '/'];
  const argv = [
    ...['bwrap', '--die-with-parent', '--info-fd', '1', ...mounts, '--chdir', '/'],
    ...(asUser ? ['--unshare-user'] : []),
    ...(net ? ['--unshare-net'] : []),
    ...(processes ? ['--unshare-pid', '--proc', '/proc'] : []),
    ...['/bin/sh', '-c', HOLD, 'cmdtest-holder'],
  ];
  return { file: bwrap, argv };
}
