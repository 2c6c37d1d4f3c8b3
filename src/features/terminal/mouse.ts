// Mouse reports as xterm sends them. See "Mouse Tracking" in its ctlseqs document.
import type { Terminal } from '@xterm/headless';
import { decodeBytes } from '../../text/bytes.ts';
import { UserError } from '../../text/user-error.ts';
import type { Cell } from './lines.ts';

/** The private modes that choose an encoding. */
const [UTF8, SGR, URXVT, SGR_PIXELS] = [1005, 1006, 1015, 1016];
const [LEFT_BUTTON, RELEASE] = [0, 3];
/** The older encodings add this to each number, to keep clear of the control characters. */
const BIAS = 32;

export class Mouse {
  readonly #terminal: Terminal;
  /** The emulator tells which events a program wants, but not in which encoding. */
  #encoding: number | undefined;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    // Each handler returns false, so that the emulator handles the sequence too.
    terminal.parser.registerCsiHandler({ prefix: '?', final: 'h' }, (modes) => {
      this.#encoding = modes.flat().findLast((mode) => [UTF8, SGR, URXVT, SGR_PIXELS].includes(mode)) ?? this.#encoding;
      return false;
    });
    terminal.parser.registerCsiHandler({ prefix: '?', final: 'l' }, (modes) => {
      if (modes.some((mode) => mode === this.#encoding)) this.#encoding = undefined;
      return false;
    });
    terminal.parser.registerEscHandler({ final: 'c' }, () => {
      this.#encoding = undefined;
      return false;
    });
  }

  /** What a click of the left button sends. Throws a UserError if the program can't be told of it. */
  click(cell: Cell): { press: string; release: string } {
    const mode = this.#terminal.modes.mouseTrackingMode;
    if (mode === 'none') throw new UserError('the program has not turned on mouse reporting, so it gets no click');
    return { press: this.#report(LEFT_BUTTON, cell), release: mode === 'x10' ? '' : this.#report(RELEASE, cell) };
  }

  #report(button: number, { column, row }: Cell): string {
    const [x, y, encoding] = [column + 1, row + 1, this.#encoding];
    if (encoding === SGR_PIXELS)
      throw new UserError('the program wants clicks in pixels (mode 1016), and this terminal has only cells');
    if (encoding === SGR) return `\x1b[<${LEFT_BUTTON};${x};${y}${button === RELEASE ? 'm' : 'M'}`;
    if (encoding === URXVT) return `\x1b[${button + BIAS};${x};${y}M`;
    const most = (encoding === UTF8 ? 0x7ff : 0xff) - BIAS;
    if (Math.max(x, y) > most)
      throw new UserError(`the text is at column ${x} of row ${y}, and the program's mouse encoding ends at ${most}`);
    const codes = [button, x, y].map((number) => number + BIAS);
    return `\x1b[M${encoding === UTF8 ? String.fromCharCode(...codes) : decodeBytes(Buffer.from(codes))}`;
  }
}
