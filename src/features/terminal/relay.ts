import type { Capture } from '../../process/capture.ts';
import { now } from '../../process/deadline.ts';
import { formatSize } from '../../text/units.ts';
import { activityOf, type Activity } from './activity.ts';
import type { Pty } from './pty.ts';
import { Screen } from './screen.ts';
import type { Size, TerminalSettings } from './size.ts';

const READS_PER_PUMP = 64;
/** The kernel drops echoes that don't fit its buffer, so long input goes in pieces. */
const PIECE = 512;
const BEL = 0x07;

/** A program's terminal: it carries output to the screen and input to the program, and keeps what is to be recorded. */
export class Relay {
  readonly screen: Screen;
  readonly textWaiter: TextWaiter;
  /** Why it has stopped taking output, if it has. */
  error: string | undefined;
  /** When a byte last went either way. */
  lastTrafficAt = now();
  printed = 0;
  isClosed = false;
  readonly #pty: Pty;
  readonly #limit: number;
  readonly #sent: Capture;
  readonly #mark: Buffer | undefined;
  #outbox: Buffer = Buffer.alloc(0);
  /** The finished steps of a transcript, each with the mark that ended it. */
  #steps = '';
  /** The bytes of our answers to queries since the last key. */
  #answered = 0;
  #snapshots = '';
  #lastMark: string | undefined;

  /** `sent` gets the output as it comes. `mark` is how a transcript's marks start. */
  constructor(pty: Pty, settings: TerminalSettings, limit: number, sent: Capture, mark: Buffer | undefined) {
    [this.#pty, this.#limit, this.#sent, this.#mark] = [pty, limit, sent, mark];
    this.screen = new Screen(settings, (reply) => {
      this.#answered += Buffer.byteLength(reply);
      this.#enqueue(reply);
    });
    this.textWaiter = new TextWaiter(this.screen);
    const [, code, secret = ''] = /^.\](\d+);(.*)/s.exec(mark?.toString() ?? '') ?? [];
    if (code)
      this.screen.onCommand(
        Number(code),
        (text) => text.startsWith(secret) && (this.#lastMark = `\x1b]${code};${text}\x07`),
      );
  }

  /** Transfers pending input and output, without blocking. */
  pump(): void {
    for (let reads = 0; reads < READS_PER_PUMP && !this.isClosed; reads++) {
      const written = this.#outbox.length > 0 ? this.#pty.write(this.#outbox.subarray(0, PIECE)) : 0;
      this.#outbox = this.#outbox.subarray(written);
      if (written > 0) this.#pty.unread();
      const chunk = this.#pty.read();
      this.isClosed = chunk === 'closed';
      if (typeof chunk !== 'string') this.#show(chunk);
      else if (written === 0) return;
      this.lastTrafficAt = now();
    }
  }

  send(keys: string): void {
    this.#answered = 0;
    this.#enqueue(keys);
  }

  /**
   * Unread replies to queries don't count, because a program may ignore them. Those sent after the last key are queued
   * behind it, so any bytes beyond their number include a key.
   */
  get hasUnreadKeys(): boolean {
    return this.#pty.unread() > this.#answered;
  }

  get isSending(): boolean {
    return this.#outbox.length > 0;
  }

  resize(size: Size): void {
    this.screen.resize(size);
    this.#checkScrollback();
    this.textWaiter.remember();
    this.#pty.resize(size);
    this.lastTrafficAt = now();
  }

  activity(): Activity {
    const { leader, path } = this.#pty;
    this.#pty.unread();
    return leader === undefined ? 'busy' : activityOf(leader, path);
  }

  snap(title: string): void {
    this.#snapshots += `--- ${title} ---\n${this.screen.visibleText()}`;
  }

  /** All that there is to record so far. */
  text(): string {
    return this.#steps + this.#section();
  }

  #enqueue(text: string): void {
    this.#outbox = Buffer.concat([this.#outbox, Buffer.from(text)]);
  }

  #section(): string {
    const text = this.#mark ? this.screen.textSoFar() : this.screen.wholeText();
    return this.#snapshots === '' ? text : `${this.#snapshots}--- end ---\n${text}`;
  }

  #show(chunk: Buffer): void {
    if (this.error !== undefined) return;
    if (!this.#sent.write(chunk)) this.error = this.#sent.error;
    for (let start = 0, end; start < chunk.length; start = end) {
      end = (this.#mark && chunk.indexOf(BEL, start) + 1) || chunk.length;
      this.screen.write(chunk.subarray(start, end));
      if (this.#lastMark !== undefined) this.#endStep(this.#lastMark);
    }
    if ((this.printed += chunk.length) > this.#limit)
      this.error = `printed more than ${formatSize(this.#limit)} to its terminal (the limit is --max-output)`;
    this.#checkScrollback();
  }

  #checkScrollback(): void {
    if (this.screen.hasOverflowed) this.error = `filled the terminal's scrollback of ${this.screen.mostRows} rows`;
  }

  /** Each step of a transcript starts on a clear screen. */
  #endStep(mark: string): void {
    this.#steps += this.#section() + mark;
    [this.#snapshots, this.#lastMark] = ['', undefined];
    this.textWaiter.keep();
    this.screen.clear();
  }
}

/** Detects when a text appears. Text that was already at the same position when the last key was sent doesn't count. */
class TextWaiter {
  readonly #screen: Screen;
  #baseline = { type: 'normal', top: 0, lines: new Map<number, string>() };
  /** Lines that appeared after the last key, but that cmdtest has since cleared from the screen. */
  #cleared: { text: string; old: string }[] = [];
  /** The rows before `top` have scrolled away, and are known not to match `expression`. */
  #searched: { expression: RegExp; top: number } | undefined;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** Call this just before a key is sent. */
  remember(): void {
    const { type, top } = this.#screen.position;
    this.#baseline = { type, top, lines: new Map(this.#screen.linesFrom(top).map(({ row, text }) => [row, text])) };
    [this.#cleared, this.#searched] = [[], undefined];
  }

  /** Call this just before the screen is cleared between two steps. */
  keep(): void {
    this.#cleared = this.#cleared.concat(this.#changedFrom(this.#baseline.top));
    [this.#baseline, this.#searched] = [{ type: 'normal', top: 0, lines: new Map() }, undefined];
  }

  sees(expression: RegExp): boolean {
    const known = this.#searched?.expression === expression ? this.#searched : undefined;
    const lines = [...(known ? [] : this.#cleared), ...this.#changedFrom(known?.top ?? this.#baseline.top)];
    const { type, top } = this.#screen.position;
    this.#searched = { expression, top: type === 'normal' ? top : (known?.top ?? this.#baseline.top) };
    const matchesIn = (text: string): string[] =>
      Array.from(text.matchAll(expression), (found) => `${found.index} ${found[0]}`);
    return lines.some(({ text, old }) => {
      const before = new Set(matchesIn(old));
      return matchesIn(text).some((match) => !before.has(match));
    });
  }

  #changedFrom(top: number): { text: string; old: string }[] {
    const isSameScreen = this.#screen.position.type === this.#baseline.type;
    return this.#screen
      .linesFrom(top)
      .map(({ row, text }) => ({ text, old: (isSameScreen && this.#baseline.lines.get(row)) || '' }))
      .filter(({ text, old }) => text !== old);
  }
}
