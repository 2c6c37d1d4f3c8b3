import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { Child, Exit, Launch, Launcher, Pipe, PipeReader } from '../launcher.ts';
import { READ_SIZE, READS_PER_DRAIN } from '../launcher.ts';
import * as c from './libc.ts';
import { Poller } from './poller.ts';

const { EAGAIN, EINTR, EPERM } = constants.errno;

/** Starts processes with posix_spawn, which unlike Node's fork does not copy our page tables. Throws where it can't. */
export async function nativeLauncher(): Promise<Launcher> {
  return new NativeLauncher(await c.loadLibc());
}

class NativeLauncher implements Launcher {
  readonly name = 'native';
  readonly #libc: c.Libc;
  readonly #poller: Poller;
  readonly #attributes = Buffer.alloc(c.OPAQUE_SIZE);
  readonly #actions = Buffer.alloc(c.OPAQUE_SIZE);
  readonly #chunk = Buffer.allocUnsafeSlow(READ_SIZE);
  readonly #results = new Int32Array(2);

  constructor(libc: c.Libc) {
    this.#libc = libc;
    this.#poller = new Poller(libc);
    const probe = libc.pidfdOpen(process.pid);
    if (probe < 0) throw new Error('pidfd_open is not available (it needs Linux 5.3)');
    libc.close(probe);
    const failed =
      libc.initAttributes(this.#attributes) ||
      // Not sigfillset: it leaves out glibc's two own signals, which the child would then ignore.
      libc.setSignalDefaults(this.#attributes, Buffer.alloc(c.OPAQUE_SIZE, 0xff)) ||
      libc.setSignalMask(this.#attributes, Buffer.alloc(c.OPAQUE_SIZE)) ||
      libc.setFlags(this.#attributes, c.POSIX_SPAWN_SETSID | c.POSIX_SPAWN_SETSIGDEF | c.POSIX_SPAWN_SETSIGMASK);
    if (failed) throw new Error('posix_spawn cannot start a session');
  }

  openPipe(reader: PipeReader): Pipe {
    const libc = this.#libc;
    if (libc.pipe2(this.#results, c.O_CLOEXEC) !== 0) {
      throw Object.assign(new Error('pipe2 failed'), { code: getSystemErrorName(-libc.errno()) });
    }
    const [fd, writeFd] = [this.#result(0), this.#result(1)];
    libc.fcntl(fd, c.F_SETFL, c.O_NONBLOCK);
    let open = true;
    const close = (): void => {
      if (open) this.#poller.close(fd);
      open = false;
    };
    const drain = (): void => {
      for (let reads = 0; open && reads < READS_PER_DRAIN; reads++) {
        const size = libc.read(fd, this.#chunk, READ_SIZE);
        if (size > 0) reader.data(this.#chunk.subarray(0, size));
        else if (size < 0 && libc.errno() === EAGAIN) return;
        else if (size === 0) {
          close();
          reader.end();
        }
      }
    };
    this.#poller.watch(fd, drain);
    return { writeFd, drain, close };
  }

  spawn({ file, argv, env, cwd, stdio }: Launch): Child {
    const [libc, actions] = [this.#libc, this.#actions];
    const variables: (string | null)[] = [];
    for (const name in env) variables.push(`${name}=${env[name]}`);
    variables.push(null);
    libc.initActions(actions);
    const error =
      libc.addDup2(actions, stdio[0], 0) ||
      libc.addDup2(actions, stdio[1], 1) ||
      libc.addDup2(actions, stdio[2], 2) ||
      (cwd === undefined ? 0 : libc.addChdir(actions, cwd)) ||
      libc.spawn(this.#results, file, actions, this.#attributes, [...argv, null], variables);
    libc.destroyActions(actions);
    if (error !== 0) return { pid: undefined, exit: Promise.resolve(refusal(error)) };
    const pid = this.#result(0);
    return { pid, exit: new Promise((resolve) => this.#awaitExit(pid, resolve)) };
  }

  signalGroup(group: number, signal: number): boolean {
    return this.#libc.kill(-group, signal) === 0 || this.#libc.errno() === EPERM;
  }

  #awaitExit(pid: number, resolve: (exit: Exit) => void): void {
    const pidfd = this.#libc.pidfdOpen(pid);
    const check = (): void => {
      const exit = this.#reap(pid);
      if (exit) resolve(exit);
      if (pidfd >= 0 && exit) this.#poller.close(pidfd);
      // Out of descriptors: ask again and again instead.
      if (pidfd < 0 && !exit) setTimeout(check, 5);
    };
    if (pidfd >= 0) this.#poller.watch(pidfd, check);
    else check();
  }

  /** Waits by id, never for any child: the others are Node's to reap. */
  #reap(pid: number): Exit | undefined {
    const reaped = this.#libc.waitpid(pid, this.#results, c.WNOHANG);
    if (reaped < 0 && this.#libc.errno() !== EINTR) return refusal(this.#libc.errno());
    if (reaped !== pid) return undefined;
    const status = this.#result(0);
    const signal = status & 0x7f;
    return { kind: 'exited', code: signal === 0 ? (status >> 8) & 0xff : -signal };
  }

  #result(index: number): number {
    return this.#results[index] ?? -1;
  }
}

function refusal(errno: number): Exit {
  return { kind: 'refused', error: errno === constants.errno.ENOEXEC ? 'ENOEXEC' : getSystemErrorName(-errno) };
}
