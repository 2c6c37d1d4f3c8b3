import { spawnSync } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, readSync, symlinkSync } from 'node:fs';
import { Socket } from 'node:net';
import { codeOf } from '../../files/errors.ts';
import { UserError } from '../../text/user-error.ts';
import { READ_SIZE, READS_PER_DRAIN, type Pipe, type PipeReader } from '../launcher.ts';

const BATCH = 8;
/** On macOS, kqueue does not report that the last writer has closed a FIFO. Only a read tells. */
const POLL_MS = process.platform === 'linux' ? undefined : 5;

/** Node has no pipe(2), so this uses named pipes. They are made in batches, and reused once they have no writer. */
export class Fifos {
  readonly #scratch: () => string;
  readonly #free: string[] = [];
  readonly #chunk = Buffer.allocUnsafeSlow(READ_SIZE);
  #made = 0;

  constructor(scratch: () => string) {
    this.#scratch = scratch;
  }

  open(reader: PipeReader, name?: string): Pipe {
    const path = this.#take();
    // Not every file system has hard links to a FIFO.
    if (name !== undefined) symlinkSync(path, name);
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    let writeFd: number;
    try {
      writeFd = openSync(path, constants.O_WRONLY);
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    const deliver = (size: number): void => reader.data(this.#chunk.subarray(0, size));
    const options = { fd, readable: true, writable: false, onread: { buffer: this.#chunk, callback: deliver } };
    const socket = new Socket(options);
    const end = (): void => {
      if (socket.destroyed) return;
      socket.destroy();
      this.#free.push(path);
      reader.end();
    };
    socket.on('end', end).resume();
    const drain = (): void => {
      for (let reads = 0; !socket.destroyed && reads < READS_PER_DRAIN; reads++) {
        const size = this.#read(fd);
        if (size === undefined) return;
        if (size === 0) end();
        else deliver(size);
      }
    };
    if (POLL_MS !== undefined) {
      const polling = setInterval(drain, POLL_MS).unref();
      socket.on('close', () => clearInterval(polling));
    }
    return { writeFd, drain, close: () => void socket.destroy() };
  }

  #read(fd: number): number | undefined {
    try {
      return readSync(fd, this.#chunk, 0, READ_SIZE, null);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return undefined;
      throw error;
    }
  }

  #take(): string {
    // A test may have emptied the temporary directory.
    for (let path = this.#free.pop(); path !== undefined; path = this.#free.pop()) if (existsSync(path)) return path;
    const directory = this.#scratch();
    const paths = Array.from({ length: BATCH }, () => `${directory}/pipe-${this.#made++}`);
    const made = spawnSync('/bin/sh', ['-c', 'command -p mkfifo -m 600 "$@" || mkfifo -m 600 "$@"', 'sh', ...paths], {
      encoding: 'utf8',
    });
    if (!paths.some((path) => existsSync(path)))
      throw new UserError(
        `cannot make pipes in ${directory}: ${made.error?.message ?? (made.stderr.trim() || 'mkfifo failed')}`,
      );
    this.#free.push(...paths);
    return this.#take();
  }
}
