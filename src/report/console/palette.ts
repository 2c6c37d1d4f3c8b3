type Paint = (text: string) => string;

/** The colours of the console report. The text that it is given is already safe to print. */
export interface Palette {
  readonly bad: Paint;
  readonly good: Paint;
  readonly warning: Paint;
  readonly dim: Paint;
  readonly diff: (lines: readonly string[]) => readonly string[];
}

const unchanged: Paint = (text) => text;
const PLAIN: Palette = {
  bad: unchanged,
  good: unchanged,
  warning: unchanged,
  dim: unchanged,
  diff: (lines) => lines,
};

export async function paletteFor(colour: boolean): Promise<Palette> {
  return colour ? (await import('./colours.ts')).COLOURS : PLAIN;
}
