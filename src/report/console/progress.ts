import { now } from '../../process/deadline.ts';
import { visibleLine } from '../../text/visible.ts';
import type { Writer, ReportEvent } from '../events.ts';

const REDRAW_MS = 100;
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';

/** The progress line on a terminal. It changes no terminal mode, so nothing needs to be restored. */
export class Progress {
  readonly #terminal: Writer;
  readonly #columns: () => number;
  readonly #running = new Set<string>();
  readonly #startedAt = now();

  #total = 0;
  #done = 0;
  #failed = 0;
  #shown = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(terminal: Writer, columns: () => number) {
    this.#terminal = terminal;
    this.#columns = columns;
  }

  /** Wraps an output so that the progress line is erased before each write. */
  above(output: Writer): Writer {
    return {
      write: (text) => {
        this.#erase();
        output.write(text);
      },
    };
  }

  readonly report = (event: ReportEvent): void => {
    if (event.kind === 'run-started') {
      this.#total = event.total;
      this.#timer = setInterval(() => this.#draw(), REDRAW_MS).unref();
    } else if (event.kind === 'test-started') {
      this.#running.add(event.name);
      if (this.#done === 0) this.#draw();
    } else if (event.kind === 'test-ended') {
      this.#running.delete(event.name);
      this.#done++;
      if (event.status === 'failed') this.#failed++;
    } else if (event.kind === 'run-finished') this.stop();
  };

  stop(): void {
    clearInterval(this.#timer);
    this.#erase();
  }

  #draw(): void {
    const columns = this.#columns() - 1;
    const width = Math.min(BAR_WIDTH, Math.floor(columns / 4));
    const filled = Math.floor((width * this.#done) / this.#total);
    const [oldest] = this.#running;
    const fields = [
      `${this.#done}/${this.#total} [${'#'.repeat(filled)}${'-'.repeat(width - filled)}]`,
      `${((now() - this.#startedAt) / 1000).toFixed(1)} s`,
      this.#failed > 0 && `${this.#failed} failed`,
      oldest && visibleLine(oldest),
      this.#running.size > 1 && `+${this.#running.size - 1}`,
    ];
    this.#terminal.write(ERASE_LINE + fit(fields.filter(Boolean).join('  '), columns));
    this.#shown = true;
  }

  #erase(): void {
    if (this.#shown) this.#terminal.write(ERASE_LINE);
    this.#shown = false;
  }
}

/** A line that wrapped could not be erased, so any character that might be wide counts as two columns. */
function fit(text: string, columns: number): string {
  let fitted = '';
  for (const character of text) {
    columns -= character >= '\u1100' ? 2 : 1;
    if (columns < 0) break;
    fitted += character;
  }
  return fitted;
}
