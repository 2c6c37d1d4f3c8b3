// The kinds of difference that --ignore can tolerate.
import { decodeBytes } from '../text/bytes.ts';
import { bareLines } from '../text/lines.ts';
import { closeLines, splitAtNumbers } from './numbers.ts';

export const TOLERANCES = ['crlf', 'ansi', 'case', 'space', 'trailing-space', 'blank-lines', 'order'] as const;
export type Tolerance = (typeof TOLERANCES)[number];

interface Rule {
  /** Removes what doesn't count from a text of one or more lines. These run in the table's order. */
  readonly text?: (text: string) => string;
  readonly lines?: (lines: string[]) => string[];
  /**
   * Set if the rule can make texts differ that the other rules would make equal, as with a blank inside an escape
   * sequence. The texts are then compared without it too.
   */
  readonly canTighten?: true;
}

// An OSC or other control string, a CSI sequence, a short escape. No body crosses an ESC, which keeps the search linear.
const ESCAPE_SEQUENCE = /\x1b(?:[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)|\[[0-?]*[ -/]*[@-~]|[ -/]*[0-OQ-WYZ\\`-~])/g;
const BLANKS = /[ \t\r\v\f]+/g;

const RULES: Record<Tolerance, Rule> = {
  ansi: { text: (text) => text.replace(ESCAPE_SEQUENCE, ''), canTighten: true },
  crlf: { text: (text) => text.replaceAll('\r\n', '\n'), canTighten: true },
  // Only sigma has a lower case that depends on its neighbours.
  case: { text: (text) => text.toLowerCase().replaceAll('ς', 'σ') },
  space: { lines: (lines) => lines.map((line) => collapseBlanks(line).replace(/^ | $/g, '')) },
  'trailing-space': { lines: (lines) => lines.map(withoutTrailingBlanks) },
  'blank-lines': { lines: (lines) => lines.filter((line) => !isBlank(line)) },
  order: { lines: (lines) => lines.sort() },
};

/** Whether two contents differ only in ways that the tolerances cover. `cut` finds the numbers for `tolerance`. */
export function equalUnder(
  expected: Buffer,
  actual: Buffer,
  ignore: readonly Tolerance[],
  tolerance?: number,
  cut = splitAtNumbers,
): boolean {
  if (expected.equals(actual)) return true;
  if (ignore.length === 0 && tolerance === undefined) return false;
  const [left, right] = [decodeBytes(expected), decodeBytes(actual)];
  const hasEffect = (name: Tolerance): boolean => [left, right].some((text) => RULES[name].text?.(text) !== text);
  const active = ignore.filter((name) => !RULES[name].canTighten || ignore.includes('ansi') || hasEffect(name));
  return mixesOf(active).some((mix) => {
    const [one, other] = [normaliseLines(left, mix), normaliseLines(right, mix)];
    if (!mix.includes('space') && one.unterminated !== other.unterminated) return false;
    if (tolerance !== undefined) return closeLines(one.lines, other.lines, mix.includes('order'), { tolerance, cut });
    return one.lines.length === other.lines.length && one.lines.every((line, index) => line === other.lines[index]);
  });
}

/** The combinations of tolerances to try, so that adding a tolerance never turns a pass into a failure. */
export function mixesOf(ignore: readonly Tolerance[]): Tolerance[][] {
  const risky = TOLERANCES.filter((name) => RULES[name].canTighten);
  return withAndWithout(ignore, risky);
}

/** The tolerances with each subset of `optional` removed, starting with none removed. */
export function withAndWithout(ignore: readonly Tolerance[], optional: readonly Tolerance[]): Tolerance[][] {
  const mixes = [[...ignore]];
  for (const name of optional) {
    if (ignore.includes(name)) mixes.push(...mixes.map((mix) => mix.filter((other) => other !== name)));
  }
  return mixes;
}

export function normaliseLines(text: string, mix: readonly Tolerance[]): { lines: string[]; unterminated: boolean } {
  const cleaned = normaliseText(text, mix);
  let lines = bareLines(cleaned);
  for (const [name, rule] of ENTRIES) if (rule.lines && mix.includes(name)) lines = rule.lines(lines);
  return { lines, unterminated: cleaned !== '' && !cleaned.endsWith('\n') };
}

/** Applies only the tolerances that need no whole lines. */
export function normaliseText(text: string, mix: readonly Tolerance[]): string {
  for (const [name, rule] of ENTRIES) if (rule.text && mix.includes(name)) text = rule.text(text);
  return text;
}

const ENTRIES = Object.entries(RULES) as [Tolerance, Rule][];

export function collapseBlanks(text: string): string {
  return text.replace(BLANKS, ' ');
}

/** An expression that ends in `$` would take quadratic time on blanks within the line. */
export function withoutTrailingBlanks(line: string): string {
  let end = line.length;
  while (end > 0 && isBlank(line.charAt(end - 1))) end--;
  return line.slice(0, end);
}

export function isBlank(line: string): boolean {
  return !/[^ \t\r\v\f]/.test(line);
}
