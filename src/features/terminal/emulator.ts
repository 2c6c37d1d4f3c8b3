// Feeds output to xterm.js, which lets timers and signals through only between two writes. So each write is a piece
// that takes little time: at most one escape sequence, with a count that is limited, and some text.
import headless, { type Terminal } from '@xterm/headless';
import type { Size } from './size.ts';
import { CURRENT_WIDTHS } from './widths.ts';

const BEL = '\x07';
const LONGEST_PIECE = 1024;
/**
 * A piece ends before an escape sequence, and after any character that may end a sequence which we replace or which
 * changes a mode. A BEL is a piece by itself. Cutting plain text by mistake does no harm.
 */
const PIECE_END = /.(?=[\x07\x1b\x90\x9b\x9d])|\x07|(?<![ -/<>@-~])[IJLMSTZbhl]|\?J/s;
/** xterm also reads any greater count as this one. */
const MOST_REPEATS = 65_535;
/** A cell can hold any number of combining marks. A long repeat copies only its first code points. */
const REPEATED_PART = /^.{0,8}/su;
/** The default colours are white on black. The headless emulator doesn't answer queries for them itself. */
const COLOURS = { 10: 'rgb:ffff/ffff/ffff', 11: 'rgb:0000/0000/0000' };
/** The emulator would underline a link (8), and it is slow to read long lists of colours that it never uses. */
const IGNORED_COMMANDS = [4, 8, 12, 104];

/** A generator of text for the emulator. It resumes when the text that it has yielded is on the screen. */
export type Drawing = Generator<string, void, void>;

export class Emulator {
  readonly terminal: Terminal;
  /** The piece that is being parsed. */
  #piece = '';
  /** What to write in place of the sequence that ended this piece. */
  #replacement = '';

  /** `answer` gets the replies to the program's queries. */
  constructor({ columns, rows }: Size, scrollback: number, answer: (reply: string) => void) {
    const options = { cols: columns, rows, scrollback, allowProposedApi: true, logLevel: 'off' } as const;
    const terminal = (this.terminal = new headless.Terminal(options));
    terminal.unicode.register(CURRENT_WIDTHS);
    terminal.unicode.activeVersion = CURRENT_WIDTHS.version;
    terminal.onData(answer);
    for (const code of IGNORED_COMMANDS) terminal.parser.registerOscHandler(code, () => true);
    for (const [code, colour] of Object.entries(COLOURS)) {
      terminal.parser.registerOscHandler(Number(code), (data) => {
        if (data === '?') answer(`\x1b]${code};${colour}${this.#piece === BEL ? BEL : '\x1b\\'}`);
        return true;
      });
    }
    this.#replaceUnsafeSequences();
  }

  /** Writes the pieces of a drawing one after the other, and then calls `onDone`. */
  draw(drawing: Drawing, onDone: () => void): void {
    const writeNext = (): void => {
      const next = drawing.next();
      if (next.done) onDone();
      else this.terminal.write((this.#piece = next.value), writeNext);
    };
    // The emulator starts on a timer. It then takes what a callback writes without waiting for another.
    this.terminal.write('', writeNext);
  }

  *piecesOf(text: string): Drawing {
    for (let start = 0; start < text.length;) {
      const rest = text.slice(start, start + this.#longestPiece);
      const end = PIECE_END.exec(rest);
      const piece = end ? rest.slice(0, end.index + end[0].length) : rest;
      start += piece.length;
      yield piece;
      const replacement = this.#replacement;
      this.#replacement = '';
      if (replacement !== '') yield* this.piecesOf(replacement);
    }
  }

  /** In these two modes, what becomes of a partly covered wide character depends on where a write ends. */
  get #longestPiece(): number {
    const { insertMode, wraparoundMode } = this.terminal.modes;
    return insertMode || !wraparoundMode ? 1 : LONGEST_PIECE;
  }

  #replaceUnsafeSequences(): void {
    const { terminal } = this;
    const replace = (id: { prefix?: string; final: string }, by: (count: number) => string | undefined): void =>
      void terminal.parser.registerCsiHandler(id, ([count]) => {
        const replacement = by(Number(count));
        this.#replacement = replacement ?? '';
        return replacement !== undefined;
      });

    // The emulator loops once for each line or tab stop, although nothing changes beyond the size of the screen.
    for (const final of 'LMST')
      replace({ final }, (count) => (count > terminal.rows ? `\x1b[${terminal.rows}${final}` : undefined));
    for (const final of 'IZ')
      replace({ final }, (count) => (count > terminal.cols ? `\x1b[${terminal.cols}${final}` : undefined));

    replace({ final: 'b' }, (count) => {
      const { baseY, cursorX, cursorY } = terminal.buffer.active;
      const line = terminal.buffer.active.getLine(baseY + cursorY);
      const isWide = cursorX > 1 && line?.getCell(cursorX - 1)?.getWidth() === 0;
      const character = (cursorX > 0 && line?.getCell(cursorX - (isWide ? 2 : 1))?.getChars()) || ' ';
      if (count * character.length <= LONGEST_PIECE) return undefined;
      return REPEATED_PART.exec(character)?.[0].repeat(Math.min(count, MOST_REPEATS));
    });

    // The emulator throws if it erases up to the last cell of a screen that has not scrolled.
    for (const prefix of ['', '?']) {
      replace({ prefix, final: 'J' }, (part) => {
        const { baseY, cursorX, cursorY } = terminal.buffer.active;
        const isAtLastCell = baseY === 0 && cursorY === terminal.rows - 1 && cursorX >= terminal.cols - 1;
        return part === 1 && isAtLastCell ? `\x1b[${prefix}2J` : undefined;
      });
    }
  }
}
