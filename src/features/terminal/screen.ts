import { Unicode11Addon } from '@xterm/addon-unicode11';
import headless, { type IBuffer, type Terminal } from '@xterm/headless';
import { linesOf, startOfLine, type Line } from './lines.ts';
import type { Size, TerminalSettings } from './size.ts';

/** The scrollback holds this many cells, of 12 bytes each: 250,000 rows of 80 columns. */
const MOST_CELLS = 20_000_000;
const CLEAR = '\x1b[H\x1b[2J\x1b[3J';
/** For the queries of the default colours, which the headless emulator leaves to a renderer: white on black. */
const COLOURS = { 10: 'rgb:ffff/ffff/ffff', 11: 'rgb:0000/0000/0000' };

/** The public `write` waits for a timer, and so could not say when the screen is up to date. */
interface Core {
  readonly _core: { writeSync(data: Uint8Array | string): void };
}

/** An emulated terminal: what a person would see of a program's output. */
export class Screen {
  readonly mostRows: number;
  /** Whether the scrollback has been full, so that a line may have been lost. */
  hasOverflowed = false;
  readonly #terminal: Terminal;
  readonly #color: boolean;

  /** `answer` gets the replies to the program's queries. */
  constructor({ columns, rows, color }: TerminalSettings, answer: (reply: string) => void) {
    this.mostRows = Math.floor(MOST_CELLS / Math.max(columns, 80));
    this.#color = color;
    const options = {
      cols: columns,
      rows,
      scrollback: this.mostRows,
      allowProposedApi: true,
      logLevel: 'off',
    } as const;
    const terminal = (this.#terminal = new headless.Terminal(options));
    terminal.loadAddon(new Unicode11Addon());
    terminal.unicode.activeVersion = '11';
    terminal.onData(answer);
    for (const [code, colour] of Object.entries(COLOURS)) {
      terminal.parser.registerOscHandler(Number(code), (data) => {
        if (data === '?') answer(`\x1b]${code};${colour}\x1b\\`);
        return true;
      });
    }
  }

  write(data: Uint8Array | string): void {
    (this.#terminal as unknown as Core)._core.writeSync(data);
    this.#noteOverflow();
  }

  resize({ columns, rows }: Size): void {
    this.#terminal.resize(columns, rows);
    // A narrower window wraps the same lines over more rows.
    this.#noteOverflow();
  }

  /** Calls back with the text of each OSC sequence with this number. */
  onCommand(code: number, handle: (text: string) => void): void {
    this.#terminal.parser.registerOscHandler(code, (text) => (handle(text), true));
  }

  clear(): void {
    this.write(CLEAR);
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

  /** The screen without the scrollback. */
  visibleText(): string {
    const active = this.#active;
    return joined([...linesOf(active, active.baseY, active.length, this.#color)]);
  }

  /** The scrollback and the screen. */
  wholeText(): string {
    return joined(this.#allLines());
  }

  /** The same as a program's output: with its blank lines up to the cursor, and no newline if that is within a line. */
  textSoFar(): string {
    const { baseY, cursorX, cursorY, type } = this.#active;
    const lines = this.#allLines();
    const text = joined(lines);
    const lastRow = lines.findLast((line) => line.text !== '')?.row ?? -1;
    const cursorRow = startOfLine(this.#active, baseY + cursorY);
    if (type === 'alternate' || lastRow > cursorRow) return text;
    if (lastRow === cursorRow) return cursorX > 0 ? text.slice(0, -1) : text;
    return text + '\n'.repeat(lines.filter(({ row }) => row > lastRow && row < cursorRow).length);
  }

  dispose(): void {
    this.#terminal.dispose();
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

function joined(lines: readonly Line[]): string {
  const end = lines.findLastIndex(({ text }) => text !== '') + 1;
  return lines
    .slice(0, end)
    .map(({ text }) => `${text}\n`)
    .join('');
}
