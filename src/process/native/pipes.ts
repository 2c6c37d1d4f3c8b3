import { openSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { READ_SIZE, READS_PER_DRAIN, type Pipe, type PipeReader } from '../launcher.ts';
import * as c from './libc.ts';
import { Poller } from './poller.ts';

const SPARE_PIPES = 2;
/** After this many small reads in a row, the pipe gets a rest. */
const TALKATIVE = 8;
const SMALL_READ = 8192;

/** Pipes, and the waiting for them. The next ones are made and the last ones closed while a child is running. */
export class Pipes {
  readonly poller: Poller;
  readonly #libc: c.Libc;
  readonly #chunk = Buffer.allocUnsafeSlow(READ_SIZE);
  readonly #ends = new Int32Array(2);
  readonly #spare: (readonly [number, number])[] = [];
  readonly #spent: number[] = [];

  constructor(libc: c.Libc) {
    this.#libc = libc;
    this.poller = new Poller(libc, () => {
      this.#closeSpent();
      for (let ends; this.#spare.length < SPARE_PIPES && (ends = this.#make());) this.#spare.push(ends);
    });
  }

  open(reader: PipeReader, path?: string): Pipe {
    const libc = this.#libc;
    const ends = path ? this.#makeNamed(path) : (this.#spare.shift() ?? (this.#closeSpent(), this.#make()));
    if (!ends) throw Object.assign(new Error('pipe2 failed'), { code: getSystemErrorName(-libc.errno()) });
    const fd = ends[0];
    let [open, reads] = [true, 0];
    const close = (): void => {
      if (open) this.discard(fd);
      open = false;
    };
    const end = (): void => {
      close();
      reader.end();
    };
    /** Returns whether there may be more. */
    const read = (enough: number): boolean => {
      const size = libc.read(fd, this.#chunk, READ_SIZE);
      reads = size < SMALL_READ ? reads + 1 : 0;
      if (reads > TALKATIVE && size > 0) this.poller.rest(fd);
      if (size > 0) reader.data(this.#chunk.subarray(0, size));
      else if (size === 0) end();
      return size < 0 ? libc.errno() === constants.errno.EINTR : size >= enough;
    };
    const drain = (enough = 1): void => {
      for (let count = 0; open && count < READS_PER_DRAIN && read(enough);) count++;
    };
    this.poller.watch(fd, (events) => {
      // A resting pipe reports POLLHUP alone even with output left in it, so only a read can tell its end.
      drain(events & c.POLLHUP ? 1 : READ_SIZE);
      return false;
    });
    return { writeFd: ends[1], drain, close };
  }

  /** Stops watching a descriptor, and closes it at the next quiet moment. */
  discard(fd: number): void {
    this.poller.forget(fd);
    this.#spent.push(fd);
  }

  #closeSpent(): void {
    for (let fd = this.#spent.pop(); fd !== undefined; fd = this.#spent.pop()) this.#libc.close(fd);
  }

  #makeNamed(path: string): readonly [number, number] | undefined {
    if (this.#libc.mkfifo(path, 0o600) !== 0) return undefined;
    return [openSync(path, c.O_NONBLOCK), openSync(path, 'a')];
  }

  #make(): readonly [number, number] | undefined {
    if (this.#libc.pipe2(this.#ends, c.O_CLOEXEC) !== 0) return undefined;
    const ends = [this.#ends[0] ?? -1, this.#ends[1] ?? -1] as const;
    this.#libc.fcntl(ends[0], c.F_SETFL, c.O_NONBLOCK);
    return ends;
  }
}
