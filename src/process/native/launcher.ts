import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { Child, Exit, Launch, Launcher, Pipe, PipeReader } from '../launcher.ts';
import { EnvironmentBlocks } from './environment-block.ts';
import * as c from './libc.ts';
import { Pipes } from './pipes.ts';

const { EINTR, EPERM } = constants.errno;
const KEPT_ACTIONS = 64;

/**
 * Starts processes with posix_spawn, which unlike Node's fork does not copy our page tables. Throws if the system
 * doesn't support it.
 */
export async function nativeLauncher(): Promise<Launcher> {
  return new NativeLauncher(await c.loadLibc());
}

class NativeLauncher implements Launcher {
  readonly name = 'native';
  readonly #libc: c.Libc;
  readonly #pipes: Pipes;
  readonly #environments: EnvironmentBlocks;
  readonly #attributes = Buffer.alloc(c.OPAQUE_SIZE);
  readonly #actions = new Map<string, Buffer>();
  readonly #results = new Int32Array(1);

  constructor(libc: c.Libc) {
    this.#libc = libc;
    this.#pipes = new Pipes(libc);
    this.#environments = new EnvironmentBlocks((memory) => libc.addressOf(memory));
    const probe = libc.pidfdOpen(process.pid);
    if (probe < 0) throw new Error('pidfd_open is not available (it needs Linux 5.3)');
    libc.close(probe);
    // Node sets close-on-exec on the low descriptors that we inherited, but stops at the first gap above 15.
    libc.closeOnExecFrom(3);
    const failed =
      libc.initAttributes(this.#attributes) ||
      // sigfillset would leave out glibc's two internal signals, which the child would then ignore.
      libc.setSignalDefaults(this.#attributes, Buffer.alloc(c.OPAQUE_SIZE, 0xff)) ||
      libc.setSignalMask(this.#attributes, Buffer.alloc(c.OPAQUE_SIZE)) ||
      libc.setFlags(this.#attributes, c.POSIX_SPAWN_SETSID | c.POSIX_SPAWN_SETSIGDEF | c.POSIX_SPAWN_SETSIGMASK);
    if (failed) throw new Error('posix_spawn cannot start a session');
  }

  openPipe(reader: PipeReader, path?: string): Pipe {
    return this.#pipes.open(reader, path);
  }

  spawn({ file, argv, env, cwd, stdio, needsFastTimers }: Launch): Child {
    const actions = this.#actionsFor(stdio, cwd);
    const error =
      typeof actions === 'number'
        ? actions
        : this.#libc.spawn(
            this.#results,
            file,
            actions,
            this.#attributes,
            [...argv, null],
            this.#environments.pointersFor(env),
          );
    if (error !== 0) return { pid: undefined, exit: Promise.resolve(spawnFailure(error)) };
    const pid = this.#result();
    const exit = new Promise<Exit>((resolve) => this.#awaitExit(pid, resolve));
    if (needsFastTimers) this.#pipes.poller.pollFastUntil(exit);
    return { pid, exit };
  }

  signalGroup(group: number, signal: number): boolean {
    return this.#libc.kill(-group, signal) === 0 || this.#libc.errno() === EPERM;
  }

  /** Returns posix_spawn's file actions, or an errno. The same few descriptors recur, so the lists are cached. */
  #actionsFor(stdio: Launch['stdio'], cwd: string | undefined): Buffer | number {
    const key = `${stdio[0]} ${stdio[1]} ${stdio[2]} ${cwd ?? ''}`;
    const known = this.#actions.get(key);
    if (known) return known;
    const libc = this.#libc;
    if (this.#actions.size >= KEPT_ACTIONS) {
      for (const old of this.#actions.values()) libc.destroyActions(old);
      this.#actions.clear();
    }
    const actions = Buffer.alloc(c.OPAQUE_SIZE);
    const error =
      libc.initActions(actions) ||
      libc.addDup2(actions, stdio[0], 0) ||
      libc.addDup2(actions, stdio[1], 1) ||
      libc.addDup2(actions, stdio[2], 2) ||
      (cwd === undefined ? 0 : libc.addChdir(actions, cwd));
    if (error === 0) this.#actions.set(key, actions);
    else libc.destroyActions(actions);
    return error || actions;
  }

  #awaitExit(pid: number, resolve: (exit: Exit) => void): void {
    const pidfd = this.#libc.pidfdOpen(pid);
    const check = (): boolean => {
      const exit = this.#reap(pid);
      if (exit) resolve(exit);
      if (pidfd >= 0 && exit) this.#pipes.discard(pidfd);
      // There was no free descriptor for a pidfd, so poll instead.
      if (pidfd < 0 && !exit) setTimeout(check, 5);
      return true;
    };
    if (pidfd >= 0) this.#pipes.poller.watch(pidfd, check);
    else check();
    this.#pipes.poller.start();
  }

  /** Waits for this PID only, never for any child, because Node must reap the children that it started. */
  #reap(pid: number): Exit | undefined {
    const reaped = this.#libc.waitpid(pid, this.#results, c.WNOHANG);
    if (reaped < 0 && this.#libc.errno() !== EINTR) return spawnFailure(this.#libc.errno());
    if (reaped !== pid) return undefined;
    const status = this.#result();
    const signal = status & 0x7f;
    return { kind: 'exited', code: signal === 0 ? (status >> 8) & 0xff : -signal };
  }

  #result(): number {
    return this.#results[0] ?? -1;
  }
}

function spawnFailure(errno: number): Exit {
  return { kind: 'refused', error: errno === constants.errno.ENOEXEC ? 'ENOEXEC' : getSystemErrorName(-errno) };
}
