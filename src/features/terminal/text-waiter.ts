import type { Screen } from './screen.ts';

/** Tells whether a text stands somewhere where it did not when the last key was sent. */
export class TextWaiter {
  readonly #screen: Screen;
  #then = { type: 'normal', top: 0, lines: new Map<number, string>() };
  /** Lines that came since, and that we have cleared away ourselves. */
  #cleared: { text: string; old: string }[] = [];
  /** The rows before this have scrolled away, and don't hold this expression. */
  #searched: { expression: RegExp; top: number } | undefined;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** A key is about to be sent. */
  remember(): void {
    const { type, top } = this.#screen.position;
    this.#then = { type, top, lines: new Map(this.#screen.linesFrom(top).map(({ row, text }) => [row, text])) };
    [this.#cleared, this.#searched] = [[], undefined];
  }

  /** The screen is about to be cleared between two steps. */
  keep(): void {
    this.#cleared = this.#cleared.concat(this.#changedFrom(this.#then.top));
    [this.#then, this.#searched] = [{ type: 'normal', top: 0, lines: new Map() }, undefined];
  }

  sees(expression: RegExp): boolean {
    const known = this.#searched?.expression === expression ? this.#searched : undefined;
    const lines = [...(known ? [] : this.#cleared), ...this.#changedFrom(known?.top ?? this.#then.top)];
    const { type, top } = this.#screen.position;
    this.#searched = { expression, top: type === 'normal' ? top : (known?.top ?? this.#then.top) };
    const placesIn = (text: string): string[] =>
      Array.from(text.matchAll(expression), (found) => `${found.index} ${found[0]}`);
    return lines.some(({ text, old }) => {
      const before = new Set(placesIn(old));
      return placesIn(text).some((place) => !before.has(place));
    });
  }

  #changedFrom(top: number): { text: string; old: string }[] {
    const isSameScreen = this.#screen.position.type === this.#then.type;
    return this.#screen
      .linesFrom(top)
      .map(({ row, text }) => ({ text, old: (isSameScreen && this.#then.lines.get(row)) || '' }))
      .filter(({ text, old }) => text !== old);
  }
}
