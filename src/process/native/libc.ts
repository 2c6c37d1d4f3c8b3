import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type * as Package from 'koffi';

// The C functions and values that the native launcher and the subreaper use. They are the same in glibc and musl, on x86-64 and arm64.

export const O_CLOEXEC = 0o2000000;
export const O_NONBLOCK = 0o4000;
export const F_SETFL = 4;
export const POLLIN = 1;
export const POLLHUP = 0x10;
export const WNOHANG = 1;
export const WEXITED = 4;
export const WNOWAIT = 0x1000000;
export const RLIMIT_RTTIME = 15;
export const POSIX_SPAWN_SETSIGDEF = 0x04;
export const POSIX_SPAWN_SETSIGMASK = 0x08;
export const POSIX_SPAWN_SETSID = 0x80;
const P_ALL = 0;
const PR_SET_CHILD_SUBREAPER = 36;
const SYS_PIDFD_OPEN = 434;
const SYS_CLOSE_RANGE = 436;
const CLOSE_RANGE_CLOEXEC = 4;

/**
 * Large enough for the opaque types posix_spawnattr_t (336 bytes), posix_spawn_file_actions_t (80) and sigset_t (128).
 */
export const OPAQUE_SIZE = 512;

type Memory = ArrayBufferView;
type Strings = readonly (string | null)[];

export interface Libc {
  errno(): number;
  addressOf(memory: Memory): bigint;
  pipe2(fds: Int32Array, flags: number): number;
  mkfifo(path: string, mode: number): number;
  fcntl(fd: number, command: number, value: number): number;
  read(fd: number, buffer: Memory, size: number): number;
  close(fd: number): number;
  poll(entries: Memory, count: number, timeoutMs: number): number;
  kill(pid: number, signal: number): number;
  waitpid(pid: number, status: Int32Array, flags: number): number;
  waitAny(info: Int32Array, flags: number): number;
  getsid(pid: number): number;
  setSubreaper(isOn: 0 | 1): number;
  getLimit(resource: number, softAndHard: BigUint64Array): number;
  setLimit(resource: number, softAndHard: BigUint64Array): number;
  pidfdOpen(pid: number): number;
  /** It fails, harmlessly, before Linux 5.11. */
  closeOnExecFrom(fd: number): number;
  spawn(pid: Int32Array, file: string, actions: Memory, attributes: Memory, argv: Strings, env: Memory): number;
  initAttributes(attributes: Memory): number;
  setFlags(attributes: Memory, flags: number): number;
  setSignalDefaults(attributes: Memory, signals: Memory): number;
  setSignalMask(attributes: Memory, signals: Memory): number;
  initActions(actions: Memory): number;
  destroyActions(actions: Memory): number;
  addDup2(actions: Memory, fd: number, target: number): number;
  addChdir(actions: Memory, path: string): number;
}

let loaded: Promise<Libc> | undefined;

/** Throws wherever the values above are not known to hold, or a function is missing. */
export function loadLibc(): Promise<Libc> {
  return (loaded ??= bindLibc());
}

async function bindLibc(): Promise<Libc> {
  if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch)) {
    throw new Error(`it needs Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}`);
  }
  const koffi = await loadKoffi();
  // null loads the C library that Node itself is linked with, whichever that is.
  const library = koffi.load(null);
  const bind = (prototype: string): ((...values: unknown[]) => number) => library.func(prototype);
  // syscall, prctl and fcntl are variadic, but on these systems integers are passed alike either way, and a fixed call is faster.
  const syscall = bind('long syscall(long, long, long, long)');
  let mkfifo: ReturnType<typeof bind> | undefined;
  const prctl = bind('int prctl(int, long, long, long, long)');
  const waitid = bind('int waitid(int, int, void *, int)');
  return {
    errno: () => koffi.errno(),
    addressOf: (memory) => koffi.address(memory),
    pipe2: bind('int pipe2(void *, int)'),
    mkfifo: (path, mode) => (mkfifo ??= bind('int mkfifo(const char *, unsigned int)'))(path, mode),
    fcntl: bind('int fcntl(int, int, long)'),
    read: bind('long read(int, void *, size_t)'),
    close: bind('int close(int)'),
    poll: bind('int poll(void *, unsigned long, int)'),
    kill: bind('int kill(int, int)'),
    waitpid: bind('int waitpid(int, void *, int)'),
    waitAny: (info, flags) => waitid(P_ALL, 0, info, flags),
    getsid: bind('int getsid(int)'),
    setSubreaper: (isOn) => prctl(PR_SET_CHILD_SUBREAPER, isOn, 0, 0, 0),
    getLimit: bind('int getrlimit(int, void *)'),
    setLimit: bind('int setrlimit(int, void *)'),
    pidfdOpen: (pid) => syscall(SYS_PIDFD_OPEN, pid, 0, 0),
    closeOnExecFrom: (fd) => syscall(SYS_CLOSE_RANGE, fd, 0x7fffffff, CLOSE_RANGE_CLOEXEC),
    spawn: bind('int posix_spawn(void *, const char *, void *, void *, const char **, void *)'),
    initAttributes: bind('int posix_spawnattr_init(void *)'),
    setFlags: bind('int posix_spawnattr_setflags(void *, short)'),
    setSignalDefaults: bind('int posix_spawnattr_setsigdefault(void *, void *)'),
    setSignalMask: bind('int posix_spawnattr_setsigmask(void *, void *)'),
    initActions: bind('int posix_spawn_file_actions_init(void *)'),
    destroyActions: bind('int posix_spawn_file_actions_destroy(void *)'),
    addDup2: bind('int posix_spawn_file_actions_adddup2(void *, int, int)'),
    addChdir: bind('int posix_spawn_file_actions_addchdir_np(void *, const char *)'),
  };
}

type Koffi = Pick<typeof Package, 'load' | 'errno' | 'address' | 'version'>;

/**
 * koffi's own loader takes as long as the rest of cmdtest's startup, so its native addon is opened directly if it can
 * be found.
 */
export async function loadKoffi(): Promise<Koffi> {
  return openDirectly() ?? (await import('koffi')).default;
}

function openDirectly(): Koffi | undefined {
  const { arch } = process;
  if (existsSync(`/lib/ld-musl-${arch === 'x64' ? 'x86_64' : 'aarch64'}.so.1`)) return undefined;
  for (let directory = resolve(import.meta.dirname); directory !== '/'; directory = dirname(directory)) {
    const path = `${directory}/node_modules/@koromix/koffi-linux-${arch}/linux_${arch}/koffi.node`;
    if (!existsSync(path)) continue;
    try {
      const library = { exports: {} as Koffi };
      process.dlopen(library, path);
      return library.exports.version.startsWith('3.') ? library.exports : undefined;
    } catch {
      return undefined;
    }
  }
  return undefined;
}
