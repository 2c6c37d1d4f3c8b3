import { Unicode11Addon } from '@xterm/addon-unicode11';
import headless, { type IBuffer, type Terminal } from '@xterm/headless';
import type { IBufferCell, IBufferLine } from '@xterm/headless';
import type { Size, TerminalSettings } from './size.ts';

/** The scrollback holds this many cells, of 12 bytes each: 250,000 rows of 80 columns. */
const MAX_CELLS = 20_000_000;
const CLEAR = '\x1b[H\x1b[2J\x1b[3J';
/**
 * The replies to queries for the default colours (white on black). The headless emulator doesn't answer those itself.
 */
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
    this.mostRows = Math.floor(MAX_CELLS / Math.max(columns, 80));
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

  /**
   * The text as if it were plain output: blank lines up to the cursor are kept, and there is no final newline if the
   * cursor is within a line.
   */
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

/** A line as the program wrote it. It starts at `row`, and the terminal may have wrapped it over several rows. */
interface Line {
  readonly row: number;
  readonly text: string;
}

/** The lines in a range of rows, without trailing blanks. */
function* linesOf(buffer: IBuffer, from: number, to: number, color = false): Generator<Line> {
  for (let row = from; row < to;) {
    const [start, rows] = [row, [] as IBufferLine[]];
    for (
      let next = buffer.getLine(row);
      next && row < to && (row === start || next.isWrapped);
      next = buffer.getLine(++row)
    )
      rows.push(next);
    if (rows.length === 0) return;
    yield {
      row: start,
      text: color ? styled(rows) : withoutEndBlanks(rows.map((each) => each.translateToString(true)).join('')),
    };
  }
}

/** The first row of the line that a row is part of. */
function startOfLine(buffer: IBuffer, row: number): number {
  while (row > 0 && buffer.getLine(row)?.isWrapped) row--;
  return row;
}

/** Writes each run of styled text as an SGR sequence, the text, and a reset. */
function styled(rows: readonly IBufferLine[]): string {
  const runs: { style: string; text: string }[] = [];
  for (const row of rows) {
    let end = row.length;
    while (end > 0 && row.getCell(end - 1)?.getChars() === '') end--;
    for (let column = 0; column < end; column++) {
      const cell = row.getCell(column);
      if (!cell || cell.getWidth() === 0) continue;
      const [style, text, last] = [styleOf(cell), cell.getChars() || ' ', runs.at(-1)];
      if (last?.style === style) last.text += text;
      else runs.push({ style, text });
    }
  }
  for (let last = runs.at(-1); last && (last.text = withoutEndBlanks(last.text)) === ''; last = runs.at(-1)) runs.pop();
  return runs.map(({ style, text }) => (style === '' ? text : `\x1b[${style}m${text}\x1b[0m`)).join('');
}

function withoutEndBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/**
 * A cell's style in canonical form: the parameters of an SGR sequence, or the empty string for plain text. The
 * attributes come in rising order, and then the two colours, each in its shortest form.
 */
function styleOf(cell: IBufferCell): string {
  if (cell.isAttributeDefault()) return '';
  const parameters = [
    cell.isBold() && 1,
    cell.isDim() && 2,
    cell.isItalic() && 3,
    cell.isUnderline() && 4,
    cell.isBlink() && 5,
    cell.isInverse() && 7,
    cell.isInvisible() && 8,
    cell.isStrikethrough() && 9,
    cell.isOverline() && 53,
    !cell.isFgDefault() && colour(30, cell.getFgColor(), cell.isFgRGB()),
    !cell.isBgDefault() && colour(40, cell.getBgColor(), cell.isBgRGB()),
  ];
  return parameters.filter(Boolean).join(';');
}

function colour(base: number, value: number, isRgb: boolean): string {
  if (isRgb) return `${base + 8};2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}`;
  return value < 8 ? `${base + value}` : value < 16 ? `${base + 52 + value}` : `${base + 8};5;${value}`;
}
