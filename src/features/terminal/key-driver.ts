import { withinTimeLimit } from '../../compare/time-limit.ts';
import { now, pause } from '../../process/deadline.ts';
import { formatSeconds } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import type { Action } from './keys-file.ts';
import type { Pty } from './pty.ts';
import type { Relay } from './relay.ts';

const PATIENCE_MS = 10_000;
/** A program that is not plainly waiting for input has paused once it has been silent for this long. */
const SILENCE_MS = 300;
/** Longer than curses waits to see whether an Escape starts a sequence. */
const AFTER_ESCAPE_MS = 1200;
/** A program that never pauses still gets its keys, such as Ctrl-C. */
const RESTLESS_MS = 2000;

/** Does what `foo.keys` says. */
export class KeyDriver {
  /** The action that is under way, until all are done. */
  current: Action | undefined;
  /** To be set when the script has exited and its output has been read. */
  hasEnded = false;
  /** The last action that sent something. */
  lastInput: Action | undefined;
  readonly #relay: Relay;
  readonly #pty: Pty;
  #silenceMs = SILENCE_MS;
  /** What the kernel holds of an unfinished line. */
  #line = '';

  constructor(relay: Relay, pty: Pty) {
    [this.#relay, this.#pty] = [relay, pty];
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
      case 'snap':
        await this.#stillScreen();
        return relay.snap(action.title);
      case 'resize':
        await this.#readiness();
        return relay.resize(action.size);
    }
  }

  async #waitFor(expression: RegExp, text: string): Promise<void> {
    const relay = this.#relay;
    let seen = -1;
    const isThere = (): boolean => {
      if (seen === (seen = relay.printed)) return false;
      return withinTimeLimit(
        () => relay.lookout.sees(expression),
        () => 'the regular expression',
      );
    };
    if (await this.#until(isThere, PATIENCE_MS)) return;
    const when = this.hasEnded ? 'before the program ended' : `in ${formatSeconds(PATIENCE_MS)}`;
    throw new UserError(`"${text}" did not appear ${when}`);
  }

  async #send(textOf: () => string): Promise<void> {
    const relay = this.#relay;
    await this.#readiness();
    const text = textOf();
    this.#line = this.#pty.readsLines ? lineAfter(this.#line, text) : '';
    if (Buffer.byteLength(this.#line) > this.#pty.longestLine)
      throw new UserError(
        `the terminal would cut this line at ${this.#pty.longestLine} bytes; put such input into a file`,
      );
    relay.lookout.remember();
    relay.send(text);
    this.lastInput = this.current;
    this.#silenceMs = text === '\x1b' ? AFTER_ESCAPE_MS : SILENCE_MS;
    if (!(await this.#until(() => !relay.isSending, PATIENCE_MS)))
      throw new UserError('the program did not read this input');
  }

  async #readiness(): Promise<void> {
    await this.#paused(RESTLESS_MS);
    if (this.hasEnded) throw new UserError('the program ended before this line');
  }

  /** A program that redraws the same picture for ever has settled too. */
  async #stillScreen(): Promise<void> {
    const { screen } = this.#relay;
    for (let waited = 0; waited < PATIENCE_MS; waited += RESTLESS_MS) {
      const [before, printed] = [screen.visibleText(), this.#relay.printed];
      if ((await this.#paused(RESTLESS_MS)) || this.hasEnded) return;
      if (this.#relay.printed > printed && screen.visibleText() === before) return;
    }
    throw new UserError(`the screen did not settle in ${formatSeconds(PATIENCE_MS)}`);
  }

  /** While the program computes in silence, it gets all our patience. */
  async #paused(restlessMs: number): Promise<boolean> {
    const relay = this.#relay;
    const startedAt = now();
    let [activeAt, hasPaused] = [relay.lastTrafficAt, false];
    await this.#until(() => {
      const [printed, activity] = [relay.printed, relay.activity()];
      relay.pump();
      const isQuiet = relay.printed === printed && !relay.isSending;
      activeAt = Math.max(activeAt, relay.lastTrafficAt);
      hasPaused = isQuiet && (activity === 'reading' || (activity === 'asleep' && now() - activeAt >= this.#silenceMs));
      return hasPaused || relay.lastTrafficAt - startedAt > restlessMs;
    }, PATIENCE_MS);
    return hasPaused;
  }

  async #until(condition: () => boolean, mostMs: number): Promise<boolean> {
    for (const limit = now() + mostMs; ; await pause(1)) {
      const isLastLook = this.hasEnded || now() > limit;
      this.#relay.pump();
      if (condition()) return true;
      if (isLastLook) return false;
    }
  }
}

/** Some keys hand the line over or discard it, and Backspace takes back a character. */
function lineAfter(line: string, typed: string): string {
  if (/^[\r\n\x03\x04\x15\x1a\x1c]$/.test(typed)) return '';
  return typed === '\x7f' ? line.replace(/.$/su, '') : line + typed;
}
