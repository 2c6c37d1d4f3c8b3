import type { IBuffer, Terminal } from '@xterm/headless';
import { Emulator, type Drawing } from './emulator.ts';
import {
  findCell,
  inBothForms,
  joined,
  linesOf,
  startOfLine,
  styleOf,
  type Cell,
  type Line,
  type ScreenText,
} from './lines.ts';
import { Mouse } from './mouse.ts';
import type { Size, TerminalSettings } from './size.ts';

/** The scrollback holds this many cells, of 12 bytes each: 250,000 rows of 80 columns. */
const MAX_CELLS = 20_000_000;
const CLEAR = '\x1b[H\x1b[2J\x1b[3J';

/** An emulated terminal: what a person would see of a program's output. */
export class Screen {
  readonly mostRows: number;
  readonly mouse: Mouse;
  /** Whether the scrollback has been full, so that a line may have been lost. */
  hasOverflowed = false;
  /** How many bytes have been written, and how many of them are on the screen. */
  written = 0;
  shown = 0;
  /** Called whenever the screen has caught up with what was written. */
  onUpToDate: (() => void) | undefined;
  readonly #emulator: Emulator;
  readonly #terminal: Terminal;
  readonly #color: boolean;
  /** The emulator's own decoder drops invalid bytes, and some characters that are split between two writes. */
  readonly #decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  #backlog: { text: string; bytes: number }[] = [];
  #isDrawing = false;
  #isStopped = false;
  #mustClear = false;

  /** `answer` gets the replies to the program's queries. */
  constructor(settings: TerminalSettings, answer: (reply: string) => void) {
    this.mostRows = Math.floor(MAX_CELLS / Math.max(settings.columns, 80));
    this.#color = settings.color;
    this.#emulator = new Emulator(settings, this.mostRows, answer);
    this.#terminal = this.#emulator.terminal;
    this.mouse = new Mouse(this.#terminal);
  }

  /** Returns the decoded text at once. The screen shows it a little later. */
  write(bytes: Uint8Array): string {
    const text = this.#decoder.decode(bytes, { stream: true });
    this.#enqueue(text, bytes.length);
    return text;
  }

  /** Call this when no more output can come. An unfinished character then shows as U+FFFD. */
  end(): void {
    const rest = this.#decoder.decode();
    if (rest !== '') this.#enqueue(rest, 1);
  }

  /** Leaves the screen as it is, whatever has been or will be written. */
  stop(): void {
    this.#isStopped = true;
  }

  get isUpToDate(): boolean {
    return this.shown === this.written;
  }

  resize({ columns, rows }: Size): void {
    this.#terminal.resize(columns, rows);
    // A narrower window wraps the same lines over more rows.
    this.#noteOverflow();
  }

  /**
   * Calls back with the text of each OSC sequence with this number, which must end in a BEL. If `handle` returns true,
   * the screen and the scrollback are cleared before any more output is shown.
   */
  onCommand(code: number, handle: (text: string) => boolean): void {
    this.#terminal.parser.registerOscHandler(code, (text) => {
      this.#mustClear = handle(text);
      return true;
    });
  }

  get hasApplicationKeys(): boolean {
    return this.#terminal.modes.applicationCursorKeysMode;
  }

  /** Which of the two screens is shown, and the row of the scrollback at which it starts. */
  get position(): { type: string; top: number } {
    const { type, baseY } = this.#active;
    return { type, top: baseY };
  }

  /** The unstyled lines that reach into a row or come after it. */
  linesFrom(row: number): Line[] {
    const active = this.#active;
    return [...linesOf(active, startOfLine(active, Math.min(row, active.baseY)), active.length)];
  }

  find(expression: RegExp): Cell | undefined {
    return findCell(this.#active, expression);
  }

  /** The screen without the scrollback. */
  visibleText(): ScreenText {
    const active = this.#active;
    const lines = [...linesOf(active, active.baseY, active.length, this.#color)];
    return inBothForms((form) => joined(lines, form));
  }

  /** The scrollback and the screen. */
  wholeText(): ScreenText {
    const lines = this.#allLines();
    return inBothForms((form) => joined(lines, form));
  }

  /**
   * The text as if it were plain output: blank lines up to the cursor are kept, and there is no final newline if the
   * cursor is within a line.
   */
  textSoFar(): ScreenText {
    const { baseY, cursorX, cursorY, type } = this.#active;
    const lines = this.#allLines();
    const cursorRow = startOfLine(this.#active, baseY + cursorY);
    return inBothForms((form) => {
      const text = joined(lines, form);
      const lastRow = lines.findLast((line) => line[form] !== '')?.row ?? -1;
      if (type === 'alternate' || lastRow > cursorRow) return text;
      if (lastRow === cursorRow) return cursorX > 0 ? text.slice(0, -1) : text;
      return text + '\n'.repeat(lines.filter(({ row }) => row > lastRow && row < cursorRow).length);
    });
  }

  #enqueue(text: string, bytes: number): void {
    this.written += bytes;
    this.#backlog.push({ text, bytes });
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    this.#emulator.draw(this.#drawBacklog(), () => (this.#isDrawing = false));
  }

  *#drawBacklog(): Drawing {
    for (let next; (next = this.#backlog.shift());) {
      for (const piece of this.#emulator.piecesOf(next.text)) {
        if (this.#isStopped || this.hasOverflowed) break;
        yield piece;
        this.#noteOverflow();
        if (this.#mustClear) yield* this.#clear();
      }
      this.shown += next.bytes;
      if (this.isUpToDate) this.onUpToDate?.();
    }
  }

  *#clear(): Drawing {
    this.#mustClear = false;
    yield CLEAR;
    // Erasing fills the screen with the current background colour, but the program did not ask for that.
    const cell = this.#active.getLine(0)?.getCell(0);
    if (cell && !cell.isBgDefault()) yield `\x1b[49m${CLEAR}\x1b[${styleOf(cell)}m`;
  }

  #noteOverflow(): void {
    this.hasOverflowed ||= this.#terminal.buffer.normal.baseY >= this.mostRows;
  }

  get #active(): IBuffer {
    return this.#terminal.buffer.active;
  }

  #allLines(): Line[] {
    const [{ normal }, active, color] = [this.#terminal.buffer, this.#active, this.#color];
    if (active.type === 'normal') return [...linesOf(normal, 0, normal.length, color)];
    return [...linesOf(normal, 0, normal.baseY, color), ...linesOf(active, 0, active.length, color)];
  }
}
