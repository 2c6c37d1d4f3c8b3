import type { Capture } from '../../process/capture.ts';
import { now } from '../../process/deadline.ts';
import { encodeText } from '../../text/bytes.ts';
import { formatSize } from '../../text/units.ts';
import { activityOf, type Activity } from './activity.ts';
import { concat, NO_TEXT, type ScreenText } from './lines.ts';
import type { Pty } from './pty.ts';
import { Screen } from './screen.ts';
import type { Size, TerminalSettings } from './size.ts';
import { TextWaiter } from './text-waiter.ts';

const READS_PER_PUMP = 64;
/** The kernel drops echoes that don't fit its buffer, so long input goes in pieces. */
const PIECE = 512;
/** While the screen is this many bytes behind, we read no more, and so the program has to wait. */
const MAX_BACKLOG = 16 * 1024;
/** More than the kernel buffers for a terminal. */
const MAX_FINAL_BACKLOG = 256 * 1024;
/** A program that leaves this many bytes of replies unread gets no more. */
const MAX_QUEUED_REPLIES = 1024 * 1024;

/** A program's terminal: it carries output to the screen and input to the program, and keeps what is to be recorded. */
export class Relay {
  readonly screen: Screen;
  readonly textWaiter: TextWaiter;
  /** When a byte last went either way. */
  lastTrafficAt = now();
  isClosed = false;
  readonly #pty: Pty;
  readonly #limit: number;
  readonly #sent: Capture;
  readonly #mark: Buffer | undefined;
  #error: string | undefined;
  #maxBacklog = MAX_BACKLOG;
  /** The input that is being sent, and what comes after it. */
  #outbox: Buffer = Buffer.alloc(0);
  #queued = '';
  /** The finished steps of a transcript, each with the mark that ended it. */
  #steps = NO_TEXT;
  /** The bytes of our answers to queries since the last key. */
  #answered = 0;
  #snapshots = NO_TEXT;

  /** `sent` gets the output as it comes. `mark` is how a transcript's marks start. */
  constructor(pty: Pty, settings: TerminalSettings, limit: number, sent: Capture, mark: Buffer | undefined) {
    [this.#pty, this.#limit, this.#sent, this.#mark] = [pty, limit, sent, mark];
    this.screen = new Screen(settings, (reply) => {
      if (this.#queued.length > MAX_QUEUED_REPLIES) return;
      this.#answered += Buffer.byteLength(reply);
      this.#queued += reply;
    });
    this.screen.onUpToDate = () => {
      this.lastTrafficAt = now();
      this.pump();
    };
    this.textWaiter = new TextWaiter(this.screen);
    const [, code, secret = ''] = /^.\](\d+);(.*)/s.exec(mark?.toString() ?? '') ?? [];
    if (!code) return;
    // Each step of a transcript starts on a clear screen.
    this.screen.onCommand(Number(code), (text) => {
      if (!text.startsWith(secret)) return false;
      this.#endStep(`\x1b]${code};${text}\x07`);
      return true;
    });
  }

  /** Why it has stopped taking output, if it has. */
  get error(): string | undefined {
    const { hasOverflowed, mostRows } = this.screen;
    return hasOverflowed ? `filled the terminal's scrollback of ${mostRows} rows` : this.#error;
  }

  /** Transfers pending input and output, without blocking. */
  pump(): void {
    for (let reads = 0; reads < READS_PER_PUMP && !this.isClosed; reads++) {
      const written = this.#writeInput();
      const isBehind = this.screen.written - this.screen.shown >= this.#maxBacklog;
      const chunk = isBehind ? 'nothing' : this.#pty.read();
      this.isClosed = chunk === 'closed';
      if (this.isClosed) this.screen.end();
      if (typeof chunk !== 'string') this.#show(chunk);
      else if (written === 0) return;
      this.lastTrafficAt = now();
    }
  }

  /** Call this when the script has exited. All that it left in the terminal is then read, however slow it is to show. */
  readAhead(): void {
    this.#maxBacklog = MAX_FINAL_BACKLOG;
  }

  /** The program may leave `optional` unread, as it may a reply. */
  send(keys: string, optional = ''): void {
    this.#answered = encodeText(optional).length;
    this.#queued += keys + optional;
  }

  signal(signal: NodeJS.Signals): void {
    this.textWaiter.remember();
    this.#pty.signalForeground(signal);
    this.lastTrafficAt = now();
  }

  /**
   * Unread replies to queries don't count, because a program may ignore them. Those sent after the last key are queued
   * behind it, so any bytes beyond their number include a key. Undefined if the system no longer tells.
   */
  get hasUnreadKeys(): boolean | undefined {
    const unread = this.#pty.unread();
    return unread === undefined ? undefined : unread > this.#answered;
  }

  get isSending(): boolean {
    return this.#outbox.length > 0 || this.#queued !== '';
  }

  resize(size: Size): void {
    this.screen.resize(size);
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
    this.#snapshots = concat(this.#snapshots, `--- ${title} ---\n`, this.screen.visibleText());
  }

  /** All that there is to record so far. */
  text(): ScreenText {
    return concat(this.#steps, this.#section());
  }

  /** Returns how many bytes the terminal took. */
  #writeInput(): number {
    if (!this.isSending) return 0;
    if (this.#outbox.length === 0) [this.#outbox, this.#queued] = [encodeText(this.#queued), ''];
    const written = this.#pty.write(this.#outbox.subarray(0, PIECE));
    this.#outbox = this.#outbox.subarray(written);
    if (written > 0) this.#pty.unread();
    return written;
  }

  #section(): ScreenText {
    const text = this.#mark ? this.screen.textSoFar() : this.screen.wholeText();
    return this.#snapshots === NO_TEXT ? text : concat(this.#snapshots, '--- end ---\n', text);
  }

  #show(chunk: Buffer): void {
    if (this.error !== undefined) return;
    if (!this.#sent.write(chunk)) this.#error = this.#sent.error;
    this.textWaiter.addOutput(this.screen.write(chunk));
    if (this.screen.written > this.#limit)
      this.#error = `printed more than ${formatSize(this.#limit)} to its terminal (the limit is --max-output)`;
  }

  #endStep(mark: string): void {
    this.#steps = concat(this.#steps, this.#section(), mark);
    this.#snapshots = NO_TEXT;
    this.textWaiter.keep();
  }
}
