import { bareLines } from '../../text/lines.ts';
import { count } from '../../text/units.ts';
import { visible, visibleLine } from '../../text/visible.ts';
import type { Block, Description } from '../describe.ts';
import { shownPart } from '../failure-text.ts';
import { cutDiff } from '../long-lines.ts';
import type { Palette } from './palette.ts';

export interface Style {
  readonly palette: Palette;
  readonly verbosity: 'quiet' | 'normal' | 'verbose';
  /** Under `verbose`, cut from long lines the text that is the same on both sides. */
  readonly cutsUnchanged?: boolean;
  /** Set after --review, which has shown the changes already. */
  readonly hidesDigest?: boolean;
}

/** A failure as the console shows it. */
export function failureLines(
  name: string,
  { headline, blocks, diffFile }: Description,
  { palette, verbosity, cutsUnchanged }: Style,
): string[] {
  const heading = `${palette.bad('FAIL:')} ${visibleLine(name)}: ${visibleLine(headline)}`;
  if (verbosity === 'quiet') return [heading];
  const rest = diffFile === undefined ? '-v shows all' : `see ${visibleLine(diffFile)}, or use -v`;

  const show = (block: Block): readonly string[] => {
    if (block.kind === 'diff' && verbosity === 'verbose') {
      const whole = bareLines(block.text);
      if (cutsUnchanged) return palette.diff(cutDiff(whole, Infinity).map(visible));
      return [...palette.diff(whole.map(visible)), ...excerpts(whole, palette)];
    }
    const { start, omitted, end } =
      verbosity === 'verbose' ? { start: bareLines(block.text), omitted: 0, end: [] } : shownPart(block);
    const gap = omitted > 0 ? [palette.dim(`[${count(omitted, 'more line')}: ${rest}]`)] : [];
    if (block.kind === 'note') return start.map(visible).map(palette.warning);
    if (block.kind === 'diff') return [...palette.diff(start.map(visible)), ...gap];
    // Indented, so that nothing a test prints can pass for a FAIL line or the summary.
    const lines = [...start.map(visible), ...gap, ...end.map(visible)].map((line) => `  ${line}`);
    return block.title === undefined ? lines : [palette.dim(block.title), ...lines];
  };
  return [heading, ...blocks.flatMap(show)];
}

/**
 * Repeats just the differing parts of long lines, because a difference is hard to find in a line that is shown whole.
 */
function excerpts(whole: readonly string[], palette: Palette): string[] {
  const lines = cutDiff(whole).filter((line, index) => line !== whole[index] && !line.startsWith(' '));
  if (lines.length === 0) return [];
  return [palette.dim('where the long lines differ:'), ...lines.map((line) => `  ${visible(line)}`)];
}
