import { POLLIN, type Libc } from './libc.ts';

/** How long timers and key presses may have to wait while we sit in poll(2). */
const TURN_MS = 10;

/**
 * Waits for descriptors with poll(2), taking turns with Node's event loop. Node can't watch a pidfd, and a stream
 * object for each pipe would cost more than all the rest of a test's bookkeeping.
 */
export class Poller {
  readonly #libc: Libc;
  readonly #watchers = new Map<number, () => void>();
  /** struct pollfd: the descriptor, then `events` and `revents` as the low and high halves of a second int. */
  #entries = new Int32Array(64);
  #scheduled = false;

  constructor(libc: Libc) {
    this.#libc = libc;
  }

  /** `onReady` may also be called when there is nothing to read. */
  watch(fd: number, onReady: () => void): void {
    this.#watchers.set(fd, onReady);
    this.#schedule();
  }

  close(fd: number): void {
    this.#watchers.delete(fd);
    this.#libc.close(fd);
  }

  #schedule(): void {
    if (this.#scheduled || this.#watchers.size === 0) return;
    this.#scheduled = true;
    setImmediate(this.#turn);
  }

  readonly #turn = (): void => {
    this.#scheduled = false;
    const count = this.#watchers.size;
    if (count === 0) return;
    if (this.#entries.length < count * 2) this.#entries = new Int32Array(count * 4);
    const entries = this.#entries;
    let at = 0;
    for (const fd of this.#watchers.keys()) {
      entries[at++] = fd;
      entries[at++] = POLLIN;
    }
    // EINTR needs no care: the event loop handles the signal, and the next turn polls again.
    if (this.#libc.poll(entries, count, TURN_MS) > 0) {
      for (at = 0; at < count * 2; at += 2) {
        if (entries[at + 1] !== POLLIN) this.#watchers.get(entries[at] ?? -1)?.();
      }
    }
    this.#schedule();
  };
}
