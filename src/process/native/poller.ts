import { POLLIN, type Libc } from './libc.ts';

/** How long timers and key presses may have to wait while we sit in poll(2). */
const TURN_MS = 10;
/** Output and the exit that follows it are heard in one turn. */
const POLLS_PER_TURN = 3;

/** Waking for each line of a talkative script slows it down more than printing does. */
const REST_MS = 3;

/** Called when its descriptor may be ready, with what poll said of it. Returns whether someone now has work to do. */
type Watcher = (events: number) => boolean;

/**
 * Waits for descriptors with poll(2), taking turns with Node's event loop. Node can't watch a pidfd, and a stream
 * object for each pipe would cost more than all the rest of a test's bookkeeping.
 */
export class Poller {
  readonly #libc: Libc;
  readonly #beforeWaiting: () => void;
  readonly #watchers = new Map<number, Watcher>();
  /** struct pollfd: the descriptor, then `events` and `revents` as the low and high halves of a second int. */
  #entries = new Int32Array(64);
  readonly #resting = new Set<number>();
  #hurried = 0;
  #scheduled = false;

  /** `beforeWaiting` is for chores, which cost nothing while a child is running. */
  constructor(libc: Libc, beforeWaiting: () => void) {
    this.#libc = libc;
    this.#beforeWaiting = beforeWaiting;
  }

  watch(fd: number, watcher: Watcher): void {
    this.#watchers.set(fd, watcher);
  }

  /** For a moment, only the end of this pipe is worth waking for. */
  rest(fd: number): void {
    this.#resting.add(fd);
  }

  /** Takes short turns for as long as that. */
  hurryUntil(end: Promise<unknown>): void {
    this.#hurried++;
    void end.then(() => this.#hurried--);
  }

  forget(fd: number): void {
    this.#watchers.delete(fd);
    this.#resting.delete(fd);
  }

  /** Takes turns for as long as anything is watched. */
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

  /** Returns whether to go on without a turn for the event loop. */
  #poll(): boolean {
    const count = this.#watchers.size;
    if (this.#entries.length < count * 2) this.#entries = new Int32Array(count * 4);
    const entries = this.#entries;
    let at = 0;
    for (const fd of this.#watchers.keys()) {
      entries[at++] = fd;
      entries[at++] = this.#resting.has(fd) ? 0 : POLLIN;
    }
    const timeoutMs = this.#hurried > 0 ? 1 : this.#resting.size > 0 ? REST_MS : TURN_MS;
    if (this.#resting.size > 0) this.#resting.clear();
    // EINTR needs no care: the event loop handles the signal, and the next turn polls again.
    let goesOn = this.#libc.poll(entries, count, timeoutMs) > 0;
    for (at = 0; at < count * 2; at += 2) {
      const events = (entries[at + 1] ?? 0) >>> 16;
      if (events !== 0 && this.#watchers.get(entries[at] ?? -1)?.(events)) goesOn = false;
    }
    return goesOn;
  }
}
