import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { codeOf, reasonOf } from '../../files/errors.ts';
import { loadKoffi } from '../../process/native/libc.ts';
import { UserError } from '../../text/user-error.ts';
import type { Size } from './size.ts';

/** Constants from the system headers. Those for Linux hold on x86-64 and arm64. */
const SYSTEM =
  process.platform === 'linux'
    ? { setSize: 0x5414, unread: 0x541b, localFlagsAt: 12, canonical: 0x2, longestLine: 4095 }
    : { setSize: 0x80087467, unread: 0x4004667f, localFlagsAt: 24, canonical: 0x100, longestLine: 1023 };
const IUTF8 = 0x4000;
const POLLIN = 1;
const { O_RDWR, O_NOCTTY, O_NONBLOCK } = constants;

type Call = (...values: unknown[]) => number;
type Calls = Record<
  | 'grantpt'
  | 'unlockpt'
  | 'ptsname'
  | 'ioctl'
  | 'tcgetattr'
  | 'tcsetattr'
  | 'tcgetsid'
  | 'tcgetpgrp'
  | 'getsid'
  | 'poll',
  Call
>;

let loaded: Promise<Calls> | undefined;

async function loadCalls(): Promise<Calls> {
  if (process.platform !== 'darwin' && !(process.platform === 'linux' && ['x64', 'arm64'].includes(process.arch)))
    throw new Error(`it needs macOS, or Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}`);
  const koffi = await loadKoffi().catch(() =>
    Promise.reject(new Error('the optional dependency koffi does not load; install it')),
  );
  const library = koffi.load(null);
  return {
    grantpt: library.func('int grantpt(int)'),
    unlockpt: library.func('int unlockpt(int)'),
    ptsname: library.func('int ptsname_r(int, void *, size_t)'),
    ioctl: library.func('int ioctl(int, unsigned long, ...)'),
    tcgetattr: library.func('int tcgetattr(int, void *)'),
    tcsetattr: library.func('int tcsetattr(int, int, void *)'),
    tcgetsid: library.func('int tcgetsid(int)'),
    tcgetpgrp: library.func('int tcgetpgrp(int)'),
    getsid: library.func('int getsid(int)'),
    poll: library.func('int poll(void *, unsigned long, int)'),
  };
}

/**
 * A pseudo-terminal. We keep both of its ends open, so that no data is lost when the program opens or closes its end.
 */
export class Pty {
  /** The program's end. */
  readonly path: string;
  readonly longestLine = SYSTEM.longestLine;
  readonly #c: Calls;
  readonly #master: number;
  #slave: number | undefined;
  readonly #chunk = Buffer.allocUnsafeSlow(65536);

  /** Throws a UserError with the reason if no pseudo-terminal is available. */
  static async open(size: Size): Promise<Pty> {
    let master: number | undefined;
    try {
      const calls = await (loaded ??= loadCalls());
      // This is all that posix_openpt does, and Node adds O_CLOEXEC.
      master = openSync('/dev/ptmx', O_RDWR | O_NOCTTY | O_NONBLOCK);
      return new Pty(calls, master, size);
    } catch (error) {
      if (master !== undefined) closeSync(master);
      throw new UserError(`--tty cannot get a terminal: ${codeOf(error) ? '/dev/ptmx: ' : ''}${reasonOf(error)}`);
    }
  }

  private constructor(c: Calls, master: number, size: Size) {
    [this.#c, this.#master] = [c, master];
    const name = Buffer.alloc(128);
    if (c.grantpt(master) || c.unlockpt(master) || c.ptsname(master, name, name.length))
      throw new Error('the system would not unlock it');
    this.path = name.toString('utf8', 0, name.indexOf(0));
    this.#slave = openSync(this.path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    // IUTF8 makes Backspace erase a whole multi-byte character.
    const modes = this.#modes();
    modes.writeUInt32LE((modes.readUInt32LE(0) | IUTF8) >>> 0);
    c.tcsetattr(this.#slave, 0, modes);
    this.resize(size);
  }

  resize({ columns, rows }: Size): void {
    this.#c.ioctl(this.#slave ?? this.#master, SYSTEM.setSize, 'void *', new Uint16Array([rows, columns, 0, 0]));
  }

  /**
   * Reads the program's output into a buffer that the next call reuses. Returns `closed` once no process has the other
   * end open.
   */
  read(): Buffer | 'nothing' | 'closed' {
    try {
      const size = readSync(this.#master, this.#chunk, 0, this.#chunk.length, null);
      return size > 0 ? this.#chunk.subarray(0, size) : 'closed';
    } catch (error) {
      return codeOf(error) === 'EAGAIN' ? 'nothing' : 'closed';
    }
  }

  /** Returns the number of bytes written, which is 0 if the terminal's buffer is full. */
  write(bytes: Buffer): number {
    try {
      return writeSync(this.#master, bytes);
    } catch {
      return 0;
    }
  }

  /**
   * How many bytes the program could read now. Asking also makes the kernel deliver what we have written.
   * Undefined if the terminal has been revoked, as macOS does when the session leader exits.
   */
  unread(): number | undefined {
    if (this.#slave === undefined) return 0;
    this.#c.poll(new Int32Array([this.#slave, POLLIN]), 1, 0);
    const count = new Int32Array(1);
    return this.#c.ioctl(this.#slave, SYSTEM.unread, 'void *', count) < 0 ? undefined : count[0];
  }

  /** Whether the terminal is in canonical mode, in which the kernel passes on input a line at a time. */
  get readsLines(): boolean {
    return (this.#modes().readUInt32LE(SYSTEM.localFlagsAt) & SYSTEM.canonical) !== 0;
  }

  /** The PID of the session leader, once a session has this as its controlling terminal. */
  get leader(): number | undefined {
    const pid = this.#c.tcgetsid(this.#master);
    return pid > 0 ? pid : undefined;
  }

  /** Signals the foreground process group. The kernel gives its id as we see it, also if it is in a PID namespace. */
  signalForeground(signal: NodeJS.Signals): void {
    const [group, { leader }] = [this.#c.tcgetpgrp(this.#master), this];
    // The terminal keeps the id of a group that has ended, and another process may have that id by now. -1 means that
    // no process has it, as when only the first command of a pipeline has ended.
    const isOurs = group > 1 && leader !== undefined && [leader, -1].includes(this.#c.getsid(group));
    if (!isOurs) throw new UserError(`the terminal has no foreground job to send ${signal} to`);
    try {
      process.kill(-group, signal);
    } catch (error) {
      throw new UserError(`cannot send ${signal} to the foreground job: ${reasonOf(error)}`);
    }
  }

  /** Closes our descriptor for the program's end. */
  closeSlave(): void {
    if (this.#slave !== undefined) closeSync(this.#slave);
    this.#slave = undefined;
  }

  close(): void {
    this.closeSlave();
    closeSync(this.#master);
  }

  #modes(): Buffer {
    const modes = Buffer.alloc(256);
    this.#c.tcgetattr(this.#slave ?? this.#master, modes);
    return modes;
  }
}
