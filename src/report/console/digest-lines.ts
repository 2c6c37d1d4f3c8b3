// The digest as text, for the console and for Markdown.
import { count } from '../../text/units.ts';
import { visible, visibleLine } from '../../text/visible.ts';
import { classifyExample, digestHeadline, digestRemarks, testsOf, type Digest, type DigestEntry } from '../digest.ts';
import type { Palette } from './palette.ts';

const MOST_LINES = 200;
/** The headline, the remarks, the command, and the line that counts what is left out. */
const OTHER_LINES = 5;

export function digestLines(digest: Digest, palette: Palette, isWhole: boolean): string[] {
  const { changes, acceptCommand } = digest;
  const linesOf = (entry: DigestEntry): string[] => changeLines(entry, palette, isWhole);
  const accept =
    acceptCommand && `To accept ${changes.length > 1 ? 'only the first' : 'it'}: ${acceptCommand}${changes[0]?.id}`;
  return [
    `| ${palette.warning(digestHeadline(digest))}`,
    ...(isWhole ? changes.flatMap(linesOf) : withoutMiddle(changes, linesOf)),
    ...digestRemarks(digest).map((remark) => `| ${remark}`),
    ...(accept ? [`| ${palette.dim(visibleLine(accept))}`] : []),
  ];
}

export function changeLines(entry: DigestEntry, palette: Palette, isWhole: boolean): string[] {
  const example = classifyExample(isWhole ? entry.example : entry.brief).map((line) => ({
    ...line,
    text: visible(line.text),
  }));
  return [`| ${palette.warning(entry.id)}  ${testsOf(entry)}`, ...palette.lines(example).map((line) => `|   ${line}`)];
}

/** Keeps the commonest changes and the rarest. */
function withoutMiddle(changes: readonly DigestEntry[], linesOf: (entry: DigestEntry) => string[]): string[] {
  const [start, end] = [[] as string[], [] as string[]];
  let [first, last] = [0, changes.length - 1];
  while (first <= last) {
    const isFromStart = start.length <= end.length;
    const lines = linesOf(changes[isFromStart ? first : last] as DigestEntry);
    if (start.length + end.length + lines.length > MOST_LINES - OTHER_LINES)
      return [...start, `| [${count(last - first + 1, 'more change')}: -v and the reports show all]`, ...end];
    if (isFromStart) start.push(...lines);
    else end.unshift(...lines);
    if (isFromStart) first++;
    else last--;
  }
  return [...start, ...end];
}
