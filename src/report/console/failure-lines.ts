import { bareLines } from '../../text/lines.ts';
import { count } from '../../text/units.ts';
import { visible, visibleLine } from '../../text/visible.ts';
import type { Block, Description } from '../describe.ts';
import type { Palette } from './palette.ts';

export interface Style {
  readonly palette: Palette;
  readonly verbosity: 'quiet' | 'normal' | 'verbose';
}

const SHOWN_LINES = 200;
const SHOWN_CHARACTERS = 2000;

/** A failure as the console shows it.  */
export function failureLines(
  name: string,
  { headline, blocks, diffFile }: Description,
  { palette, verbosity }: Style,
): string[] {
  const heading = `${palette.bad('FAIL:')} ${visibleLine(name)}: ${visibleLine(headline)}`;
  if (verbosity === 'quiet') return [heading];
  const rest = diffFile === undefined ? '-v shows all' : `see ${visibleLine(diffFile)}, or use -v`;
  const omitted = (lines: number): string => palette.faint(`[${count(lines, 'more line')}: ${rest}]`);
  const safe = (lines: readonly string[]): string[] =>
    lines.map((line) => visible(verbosity === 'verbose' ? line : cut(line)));

  const show = ({ kind, title, text }: Block): readonly string[] => {
    const lines = bareLines(text);
    const excess = verbosity === 'verbose' ? 0 : lines.length - SHOWN_LINES;
    if (kind === 'note') return safe(lines).map(palette.notable);
    if (kind === 'diff')
      return excess > 0
        ? [...palette.diff(safe(lines.slice(0, SHOWN_LINES))), omitted(excess)]
        : palette.diff(safe(lines));
    // The end of an output says where it got stuck.
    const half = SHOWN_LINES / 2;
    const shown =
      excess > 0 ? [...safe(lines.slice(0, half)), omitted(excess), ...safe(lines.slice(-half))] : safe(lines);
    // Indented, so that nothing a test prints can pass for a FAIL line or the summary.
    return [...(title === undefined ? [] : [palette.faint(title)]), ...shown.map((line) => `  ${line}`)];
  };
  return [heading, ...blocks.flatMap(show)];
}

function cut(line: string): string {
  if (line.length <= SHOWN_CHARACTERS) return line;
  return `${line.slice(0, SHOWN_CHARACTERS)} [${count(line.length - SHOWN_CHARACTERS, 'more character')}]`;
}
