import { openSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { READ_SIZE, READS_PER_DRAIN, type Pipe, type PipeReader } from '../launcher.ts';
import * as c from './libc.ts';
import { POLLIN, type Libc } from './libc.ts';

const SPARE_PIPES = 2;
/** After this many small reads in a row, a pipe is throttled; see THROTTLE_MS. */
const THROTTLE_AFTER_READS = 8;
const SMALL_READ = 8192;

/**
 * Makes and reads pipes. To save time between tests, it makes spare pipes and closes used ones while a child is
 * running.
 */
export class Pipes {
  readonly poller: Poller;
  readonly #libc: c.Libc;
  readonly #chunk = Buffer.allocUnsafeSlow(READ_SIZE);
  readonly #ends = new Int32Array(2);
  readonly #spare: (readonly [number, number])[] = [];
  readonly #toClose: number[] = [];

  constructor(libc: c.Libc) {
    this.#libc = libc;
    this.poller = new Poller(libc, () => {
      this.#closeDiscarded();
      for (let ends; this.#spare.length < SPARE_PIPES && (ends = this.#make());) this.#spare.push(ends);
    });
  }

  open(reader: PipeReader, path?: string): Pipe {
    const libc = this.#libc;
    const ends = path ? this.#makeNamed(path) : (this.#spare.shift() ?? (this.#closeDiscarded(), this.#make()));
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
      if (reads > THROTTLE_AFTER_READS && size > 0 && !reader.isUrgent) this.poller.throttle(fd);
      if (size > 0) reader.data(this.#chunk.subarray(0, size));
      else if (size === 0) end();
      return size < 0 ? libc.errno() === constants.errno.EINTR : size >= enough;
    };
    const drain = (enough = 1): void => {
      for (let count = 0; open && count < READS_PER_DRAIN && read(enough);) count++;
    };
    this.poller.watch(fd, (events) => {
      // A throttled pipe reports only POLLHUP even if output is left in it, so read until EOF.
      drain(events & c.POLLHUP ? 1 : READ_SIZE);
      return false;
    });
    // Its writers need not be our children, whose start would begin the polling.
    if (reader.isUrgent) this.poller.start();
    return { writeFd: ends[1], drain, close };
  }

  /** Stops watching a descriptor, and closes it when we are next idle. */
  discard(fd: number): void {
    this.poller.unwatch(fd);
    this.#toClose.push(fd);
  }

  #closeDiscarded(): void {
    for (let fd = this.#toClose.pop(); fd !== undefined; fd = this.#toClose.pop()) this.#libc.close(fd);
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

/** The longest time that poll(2) may block Node's event loop, and so delay timers and key presses. */
const TURN_MS = 10;
/** Enough polls to see a script's output and the exit that follows it without returning to the event loop. */
const POLLS_PER_TURN = 3;

/**
 * How long a throttled pipe goes unread. Waking up for each line of a script that prints many slows it down more than
 * the printing does.
 */
const THROTTLE_MS = 3;

/** Called with poll's `revents` when its descriptor may be ready. Returns true if the event loop now has work to do. */
type Watcher = (events: number) => boolean;

/**
 * Waits for descriptors with poll(2), taking turns with Node's event loop. Node can't watch a pidfd, and a stream
 * object for each pipe would cost more than all the rest of a test's bookkeeping.
 */
class Poller {
  readonly #libc: Libc;
  readonly #beforeWaiting: () => void;
  readonly #watchers = new Map<number, Watcher>();
  /** struct pollfd: the descriptor, then `events` and `revents` as the low and high halves of a second int. */
  #entries = new Int32Array(64);
  readonly #throttled = new Set<number>();
  #fastPollers = 0;
  #scheduled = false;

  /** `beforeWaiting` is for housekeeping, which delays nothing when it is done while a child is running. */
  constructor(libc: Libc, beforeWaiting: () => void) {
    this.#libc = libc;
    this.#beforeWaiting = beforeWaiting;
  }

  watch(fd: number, watcher: Watcher): void {
    this.#watchers.set(fd, watcher);
  }

  /** During the next poll, wake up for this pipe only if it is closed. */
  throttle(fd: number): void {
    this.#throttled.add(fd);
  }

  /** Uses a short poll timeout until the promise resolves, so that timers fire on time. */
  pollFastUntil(end: Promise<unknown>): void {
    this.#fastPollers++;
    void end.then(() => this.#fastPollers--);
  }

  unwatch(fd: number): void {
    this.#watchers.delete(fd);
    this.#throttled.delete(fd);
  }

  /** Polls, in turns with the event loop, for as long as anything is watched. */
  start(): void {
    if (this.#scheduled || this.#watchers.size === 0) return;
    this.#scheduled = true;
    setImmediate(this.#turn);
  }

  readonly #turn = (): void => {
    this.#scheduled = false;
    this.#beforeWaiting();
    for (let polls = 0; polls < POLLS_PER_TURN && this.#watchers.size > 0 && this.#poll();) polls++;
    this.start();
  };

  /** Returns whether to poll again before returning to the event loop. */
  #poll(): boolean {
    const count = this.#watchers.size;
    if (this.#entries.length < count * 2) this.#entries = new Int32Array(count * 4);
    const entries = this.#entries;
    let at = 0;
    for (const fd of this.#watchers.keys()) {
      entries[at++] = fd;
      entries[at++] = this.#throttled.has(fd) ? 0 : POLLIN;
    }
    const timeoutMs = this.#fastPollers > 0 ? 1 : this.#throttled.size > 0 ? THROTTLE_MS : TURN_MS;
    if (this.#throttled.size > 0) this.#throttled.clear();
    // EINTR needs no handling: the event loop delivers the signal, and the next turn polls again.
    let pollAgain = this.#libc.poll(entries, count, timeoutMs) > 0;
    for (at = 0; at < count * 2; at += 2) {
      const events = (entries[at + 1] ?? 0) >>> 16;
      if (events !== 0 && this.#watchers.get(entries[at] ?? -1)?.(events)) pollAgain = false;
    }
    return pollAgain;
  }
}
