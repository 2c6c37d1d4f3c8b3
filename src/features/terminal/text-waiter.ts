import type { Screen } from './screen.ts';

/** How many characters of the latest output are searched for text that was drawn again. */
const RECENT_OUTPUT = 256 * 1024;
const STYLE_OR_COMMAND = /\x1b\[[\d;:]*m|\x1b\(.|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)?/g;
const CURSOR_MOVE = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b.|[\r\n]/;

/** Detects when a text appears. Text that was already at the same position when the last key was sent doesn't count. */
export class TextWaiter {
  readonly #screen: Screen;
  #baseline = { type: 'normal', top: 0, lines: new Map<number, string>() };
  /** Lines that appeared after the last key, but that cmdtest has since cleared from the screen. */
  #cleared: { text: string; old: string }[] = [];
  /** The rows before `top` have scrolled away, and are known not to match `expression`. */
  #searched: { expression: RegExp; top: number } | undefined;
  /** The latest output since the last key, with its escape sequences. */
  #output = '';

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** Call this just before a key is sent. */
  remember(): void {
    const { type, top } = this.#screen.position;
    this.#baseline = { type, top, lines: new Map(this.#screen.linesFrom(top).map(({ row, text }) => [row, text])) };
    [this.#cleared, this.#searched, this.#output] = [[], undefined, ''];
  }

  addOutput(text: string): void {
    this.#output += text;
    if (this.#output.length > 2 * RECENT_OUTPUT) this.#output = this.#output.slice(-RECENT_OUTPUT);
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

  /** Whether the text is on the screen, no matter since when. */
  isOnScreen(expression: RegExp): boolean {
    return this.#screen.linesFrom(this.#screen.position.top).some(({ text }) => text.search(expression) >= 0);
  }

  /** Whether the text is on the screen, and the program has printed it since the last key. */
  seesRedrawn(expression: RegExp): boolean {
    if (!this.isOnScreen(expression)) return false;
    const printed = this.#output.replace(STYLE_OR_COMMAND, '').split(CURSOR_MOVE);
    return printed.some((text) => text.trimEnd().search(expression) >= 0);
  }

  #changedFrom(top: number): { text: string; old: string }[] {
    const isSameScreen = this.#screen.position.type === this.#baseline.type;
    return this.#screen
      .linesFrom(top)
      .map(({ row, text }) => ({ text, old: (isSameScreen && this.#baseline.lines.get(row)) || '' }))
      .filter(({ text, old }) => text !== old);
  }
}
