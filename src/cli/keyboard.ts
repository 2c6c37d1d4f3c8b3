import { pause } from '../process/deadline.ts';

/**
 * A key, or a signal that came while waiting for one. In raw mode Ctrl-C arrives as a key, so Keyboard turns it into
 * SIGINT.
 */
export type KeyPress = { readonly key: string } | { readonly signal: NodeJS.Signals };

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const TYPE_AHEAD_MS = 30;

/** Single key presses from the terminal, from `open` until `close`. */
export class Keyboard {
  #presses: KeyPress[] = [];
  #waiting: ((press: KeyPress) => void) | undefined;

  /** What was typed before is dropped, so that it can't answer a question that has not been asked. */
  static async open(): Promise<Keyboard> {
    const keyboard = new Keyboard();
    for (const signal of SIGNALS) process.on(signal, keyboard.#onSignal);
    process.stdin
      .setRawMode(true)
      .on('data', keyboard.#onData)
      .on('end', keyboard.#onEnd)
      .on('error', keyboard.#onEnd)
      .resume();
    await pause(TYPE_AHEAD_MS);
    keyboard.#presses = keyboard.#presses.filter((press) => 'signal' in press);
    return keyboard;
  }

  async next(): Promise<KeyPress> {
    return this.#presses.shift() ?? new Promise((resolve) => (this.#waiting = resolve));
  }

  close(): void {
    // After a hang-up, setRawMode emits an error, so the error listener is removed last.
    process.stdin.setRawMode(false).pause().off('data', this.#onData).off('end', this.#onEnd).off('error', this.#onEnd);
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
  }

  readonly #onData = (bytes: Buffer): void => {
    // Ignore escape sequences, or the letters in an arrow key's sequence would count as answers.
    if (bytes[0] === 0x1b) return;
    for (const key of bytes.toString())
      this.#add(key === '\x03' ? { signal: 'SIGINT' } : { key: key === '\x04' ? 'q' : key });
  };

  readonly #onSignal = (signal: NodeJS.Signals): void => this.#add({ signal });
  readonly #onEnd = (): void => this.#add({ signal: 'SIGHUP' });

  #add(press: KeyPress): void {
    if (this.#waiting) this.#waiting(press);
    else this.#presses.push(press);
    this.#waiting = undefined;
  }
}
