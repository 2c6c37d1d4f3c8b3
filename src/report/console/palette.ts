type Paint = (text: string) => string;

/** How the console report sets things off. What it is given is already safe to print. */
export interface Palette {
  readonly bad: Paint;
  readonly good: Paint;
  readonly notable: Paint;
  readonly faint: Paint;
  readonly diff: (lines: readonly string[]) => readonly string[];
}

const asItIs: Paint = (text) => text;
const PLAIN: Palette = { bad: asItIs, good: asItIs, notable: asItIs, faint: asItIs, diff: (lines) => lines };

export async function paletteFor(colour: boolean): Promise<Palette> {
  return colour ? (await import('./colours.ts')).COLOURS : PLAIN;
}
