import { bareLines } from '../text/lines.ts';
import { count } from '../text/units.ts';
import { visibleLine } from '../text/visible.ts';
import type { Block } from './describe.ts';
import { cutDiff } from './long-lines.ts';

// Nobody reads more than this, and CI servers refuse or drop a report that is too large.
const SHOWN_LINES = 200;
const SHOWN_CHARACTERS = 2000;

/** The lines of a block that a report shows, which are still raw, and how many it leaves out between them. */
interface ShownPart {
  readonly start: readonly string[];
  readonly omitted: number;
  readonly end: readonly string[];
}

export function shownPart({ kind, text }: Block, most = SHOWN_LINES): ShownPart {
  const lines = kind === 'diff' ? cutDiff(bareLines(text)) : bareLines(text);
  const omitted = Math.max(0, lines.length - most);
  // The end of an output says where it got stuck, so an output loses its middle.
  const kept = kind === 'output' && omitted > 0 ? most / 2 : most;
  return { start: lines.slice(0, kept).map(cut), omitted, end: lines.slice(kept + omitted).map(cut) };
}

/** That part as one list, with a line in the place of the rest. */
export function shownLines(block: Block, diffFile: string | undefined, most = SHOWN_LINES): string[] {
  const { start, omitted, end } = shownPart(block, most);
  const rest = diffFile === undefined ? '' : `: see ${visibleLine(diffFile)}`;
  return [...start, ...(omitted > 0 ? [`[${count(omitted, 'more line')}${rest}]`] : []), ...end];
}

export function cut(line: string): string {
  if (line.length <= SHOWN_CHARACTERS) return line;
  // Half of a surrogate pair would be shown as if the test had printed something invalid.
  const kept = line.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  return `${kept} [${count(line.length - kept.length, 'more character')}]`;
}
