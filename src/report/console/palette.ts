import type { DiffLine } from '../../compare/diff-lines.ts';

type Paint = (text: string) => string;

/** The colours of the console report. The text that it is given is already safe to print. */
export interface Palette {
  readonly bad: Paint;
  readonly good: Paint;
  readonly warning: Paint;
  readonly dim: Paint;
  readonly diff: (lines: readonly string[]) => readonly string[];
  /** As `diff`, for lines whose kinds are known. */
  readonly lines: (lines: readonly DiffLine[]) => readonly string[];
}

const unchanged: Paint = (text) => text;
export const PLAIN_PALETTE: Palette = {
  bad: unchanged,
  good: unchanged,
  warning: unchanged,
  dim: unchanged,
  diff: (lines) => lines,
  lines: (lines) => lines.map(({ text }) => text),
};

export async function paletteFor(colour: boolean): Promise<Palette> {
  return colour ? (await import('./colours.ts')).COLOURS : PLAIN_PALETTE;
}
