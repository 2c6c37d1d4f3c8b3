/** Text in one style, spelt as by `styleOf` in features/terminal/screen.ts. Plain text has the empty style. */
export interface StyledRun {
  readonly style: string;
  readonly text: string;
}

/** A number is an index into the terminal's palette, and a string is `#rrggbb`. */
export type Colour = number | string;

interface Style {
  readonly attributes: readonly string[];
  readonly foreground?: Colour;
  readonly background?: Colour;
}

const ATTRIBUTES: Record<number, string> = {
  1: 'bold',
  2: 'dim',
  3: 'italic',
  4: 'underlined',
  5: 'blinking',
  7: 'inverse',
  8: 'invisible',
  9: 'struck-out',
  53: 'overlined',
};
const STYLED_RUN = /\x1b\[([\d;]{1,80})m([^\x1b]*)\x1b\[0m/g;

/**
 * Splits a recorded line into runs. An escape that a recording never has, as in a hand-written golden file, stays in
 * the text.
 */
export function runsOf(line: string): StyledRun[] {
  const runs: StyledRun[] = [];
  let end = 0;
  for (const { 0: whole, 1: style = '', 2: text = '', index } of line.matchAll(STYLED_RUN)) {
    if (!parseStyle(style)) continue;
    runs.push({ style: '', text: line.slice(end, index) }, { style, text });
    end = index + whole.length;
  }
  return [...runs, { style: '', text: line.slice(end) }].filter(({ text }) => text !== '');
}

/** Parses SGR parameters. Returns undefined for any that a recording never has. */
export function parseStyle(style: string): Style | undefined {
  const codes = style === '' ? [] : style.split(';').map(Number);
  const attributes: string[] = [];
  const colours: { foreground?: Colour; background?: Colour } = {};
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    const [attribute, tens, digit] = [ATTRIBUTES[code], Math.floor(code / 10), code % 10];
    if (attribute) {
      attributes.push(attribute);
      continue;
    }
    if (![3, 4, 9, 10].includes(tens)) return undefined;
    const colour = digit < 8 ? digit + (tens > 4 ? 8 : 0) : code === 38 || code === 48 ? takeColour(codes) : undefined;
    if (colour === undefined) return undefined;
    colours[tens % 2 === 1 ? 'foreground' : 'background'] = colour;
  }
  return { attributes, ...colours };
}

export function hexOf(channels: readonly number[]): string {
  return `#${Buffer.from(channels).toString('hex')}`;
}

function takeColour(codes: number[]): Colour | undefined {
  const mode = codes.shift();
  const length = mode === 5 ? 1 : mode === 2 ? 3 : undefined;
  const values = codes.splice(0, length ?? 0);
  if (values.length !== length || values.some((value) => value > 255)) return undefined;
  return mode === 5 ? values[0] : hexOf(values);
}
