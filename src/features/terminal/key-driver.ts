import { withinTimeLimit } from '../../compare/time-limit.ts';
import { now, pause } from '../../process/deadline.ts';
import { formatSeconds } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import type { Action } from './keys-file.ts';
import type { Pty } from './pty.ts';
import type { Relay } from './relay.ts';

const WAIT_TIMEOUT_MS = 10_000;
/** A program that is not plainly waiting for input has paused once it has been silent for this long. */
const SILENCE_MS = 300;
/** Longer than curses waits to see whether an Escape starts a sequence. */
const AFTER_ESCAPE_MS = 1200;
/** A program that never pauses still gets its keys, such as Ctrl-C. */
const MAX_OUTPUT_MS = 2000;

/** Performs the actions of `foo.keys` on a terminal. */
export class KeyDriver {
  /** The action that is under way, until all are done. */
  current: Action | undefined;
  /** To be set when the script has exited and its output has been read. */
  hasEnded = false;
  /** The last action that sent something. */
  lastInput: Action | undefined;
  readonly #relay: Relay;
  readonly #pty: Pty;
  readonly #longestWaitMs: number;
  #silenceMs = SILENCE_MS;
  /** The unfinished line that the kernel is buffering in canonical mode. */
  #line = '';

  /** `timeoutMs` is the test's --timeout, if the user set one. */
  constructor(relay: Relay, pty: Pty, timeoutMs = 0) {
    [this.#relay, this.#pty] = [relay, pty];
    this.#longestWaitMs = Math.max(timeoutMs, WAIT_TIMEOUT_MS);
  }

  /** Throws a UserError at the first action that can't be done. */
  async perform(actions: readonly Action[]): Promise<void> {
    for (const action of actions) {
      this.current = action;
      await this.#do(action);
    }
    this.current = undefined;
  }

  async #do(action: Action): Promise<void> {
    const relay = this.#relay;
    switch (action.kind) {
      case 'wait':
        return this.#waitFor(action.expression, action.text);
      case 'type':
      case 'enter':
        if (action.text !== '') await this.#send(() => action.text);
        return action.kind === 'enter' ? this.#send(() => '\r') : undefined;
      case 'press':
        for (const key of action.keys)
          await this.#send(() => (relay.screen.hasApplicationKeys ? key.application : key.normal));
        return;
      case 'click':
        return this.#click(action.expression, action.text);
      case 'signal':
        await this.#waitUntilReady();
        return relay.signal(action.signal);
      case 'snap':
        await this.#waitUntilSettled();
        return relay.snap(action.title);
      case 'resize':
        await this.#waitUntilReady();
        return relay.resize(action.size);
    }
  }

  async #waitFor(expression: RegExp, text: string): Promise<void> {
    const relay = this.#relay;
    const { screen, textWaiter } = relay;
    const search = (action: () => boolean): boolean => withinTimeLimit(action, () => 'the regular expression');
    const isRedrawn = (): boolean => search(() => textWaiter.seesRedrawn(expression));
    let [searchedAt, searchedForRedrawAt] = [-1, -1];
    const isThere = (): boolean => {
      if (searchedAt !== screen.shown) {
        searchedAt = screen.shown;
        return search(() => textWaiter.sees(expression));
      }
      // A busy program may repaint old text. So text in its old place counts only once the program waits for input.
      const isSilent = screen.isUpToDate && now() - relay.lastTrafficAt >= SILENCE_MS;
      if (searchedForRedrawAt === screen.shown || !isSilent || relay.activity() !== 'reading') return false;
      searchedForRedrawAt = screen.shown;
      return isRedrawn();
    };
    // A longer limit must not delay text that was redrawn, or the test would time out first.
    for (let left = this.#longestWaitMs; left > 0; left -= WAIT_TIMEOUT_MS) {
      if ((await this.#until(isThere, Math.min(left, WAIT_TIMEOUT_MS))) || isRedrawn()) return;
      if (this.hasEnded) break;
    }
    const when = this.hasEnded ? 'before the program ended' : `in ${formatSeconds(this.#longestWaitMs)}`;
    const isOld = search(() => textWaiter.isOnScreen(expression));
    const hint = isOld ? "; it was already on the screen before the last key, and that doesn't count" : '';
    throw new UserError(`"${text}" did not appear ${when}${hint}`);
  }

  async #click(expression: RegExp, text: string): Promise<void> {
    const { screen } = this.#relay;
    await this.#waitUntilReady();
    const cell = withinTimeLimit(
      () => screen.find(expression),
      () => 'the regular expression',
    );
    if (!cell) throw new UserError(`"${text}" is not on the screen; if it comes later, wait for it first`);
    const { press, release } = screen.mouse.click(cell);
    // Both go at once: curses takes a late release for a long press, and a program may exit on the press.
    await this.#sendNow(press, release);
  }

  async #send(textOf: () => string): Promise<void> {
    await this.#waitUntilReady();
    await this.#sendNow(textOf());
  }

  async #sendNow(text: string, optional?: string): Promise<void> {
    const relay = this.#relay;
    this.#line = this.#pty.readsLines ? lineAfter(this.#line, text) : '';
    if (Buffer.byteLength(this.#line) > this.#pty.longestLine)
      throw new UserError(
        `the terminal would cut this line at ${this.#pty.longestLine} bytes; put such input into a file`,
      );
    relay.textWaiter.remember();
    relay.send(text, optional);
    this.lastInput = this.current;
    this.#silenceMs = text === '\x1b' ? AFTER_ESCAPE_MS : SILENCE_MS;
    if (!(await this.#until(() => !relay.isSending, WAIT_TIMEOUT_MS)))
      throw new UserError('the program did not read this input');
  }

  async #waitUntilReady(): Promise<void> {
    await this.#waitForPause(MAX_OUTPUT_MS);
    if (this.hasEnded) throw new UserError('the program ended before this line');
  }

  /** Waits until the screen stops changing. A program that keeps redrawing the same picture counts as settled. */
  async #waitUntilSettled(): Promise<void> {
    const { screen } = this.#relay;
    for (let waited = 0; waited < WAIT_TIMEOUT_MS; waited += MAX_OUTPUT_MS) {
      const [before, shown] = [screen.visibleText().text, screen.shown];
      if ((await this.#waitForPause(MAX_OUTPUT_MS)) || this.hasEnded) return;
      if (screen.shown > shown && screen.visibleText().text === before) return;
    }
    throw new UserError(`the screen did not settle in ${formatSeconds(WAIT_TIMEOUT_MS)}`);
  }

  /**
   * Waits for the program to pause, and returns whether it did. It gives up after `maxOutputMs` if the program keeps
   * printing, and after WAIT_TIMEOUT_MS if it computes silently.
   */
  async #waitForPause(maxOutputMs: number): Promise<boolean> {
    const relay = this.#relay;
    const startedAt = now();
    let [activeAt, hasPaused] = [relay.lastTrafficAt, false];
    await this.#until(() => {
      const [shown, activity] = [relay.screen.shown, relay.activity()];
      relay.pump();
      const isQuiet = relay.screen.written === shown && !relay.isSending;
      activeAt = Math.max(activeAt, relay.lastTrafficAt);
      hasPaused = isQuiet && (activity === 'reading' || (activity === 'asleep' && now() - activeAt >= this.#silenceMs));
      return hasPaused || relay.lastTrafficAt - startedAt > maxOutputMs;
    }, WAIT_TIMEOUT_MS);
    return hasPaused;
  }

  async #until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    for (const limit = now() + timeoutMs; ; await pause(1)) {
      const isLastTry = this.hasEnded || now() > limit;
      this.#relay.pump();
      if (condition()) return true;
      if (isLastTry) return false;
    }
  }
}

/** The buffered line after a key. Some keys submit or discard the line, and Backspace removes a character. */
function lineAfter(line: string, typed: string): string {
  if (/^[\r\n\x03\x04\x15\x1a\x1c]$/.test(typed)) return '';
  return typed === '\x7f' ? line.replace(/.$/su, '') : line + typed;
}
