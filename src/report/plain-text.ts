import { bareLines } from '../text/lines.ts';
import { count } from '../text/units.ts';
import { visible, visibleLine } from '../text/visible.ts';
import type { Block, Description } from './describe.ts';
import type { TestRecord } from './events.ts';

// CI servers refuse or drop a report that is too large, and nobody reads more than this there.
const SHOWN_LINES = 200;
const SHOWN_CHARACTERS = 2000;

/** A failure's headline and blocks, with nothing invisible left. A format still has its own syntax to escape. */
export function failureText(failure: Description): string {
  const blocks = failure.blocks.flatMap((block) => [
    ...(block.title === undefined ? [] : [visibleLine(block.title)]),
    ...blockLines(block, failure.diffFile),
  ]);
  return [headlineOf(failure), ...blocks].join('\n');
}

export function headlineOf({ headline }: Description): string {
  return visibleLine(cut(headline));
}

/** One line for all of a test's failures. No block follows it, so a headline's final colon goes. */
export function failuresLine(failures: readonly Description[]): string {
  return failures.map((failure) => headlineOf(failure).replace(/:$/, '')).join('; ');
}

export function blockLines(block: Block, diffFile: string | undefined): string[] {
  return shownLines(block, diffFile, SHOWN_LINES).map(visible);
}

/** At most that many of a block's lines, with a line in the place of the rest. They are still raw. */
export function shownLines({ kind, text }: Block, diffFile: string | undefined, most: number): string[] {
  const lines = bareLines(text);
  if (lines.length > most) {
    const excess = lines.length - most;
    // The end of an output says where it got stuck, so an output loses its middle.
    const start = kind === 'output' ? most / 2 : most;
    const rest = diffFile === undefined ? '' : `: see ${visibleLine(diffFile)}`;
    return [...lines.slice(0, start), `[${count(excess, 'more line')}${rest}]`, ...lines.slice(start + excess)].map(
      cut,
    );
  }
  return lines.map(cut);
}

/** A test's status with its reason, such as `flaky: passed on try 2`. */
export function statusLine({ status, reason, accepted }: TestRecord): string {
  const words = status === 'xfailed' ? 'expected failure' : status === 'not-run' ? 'not run' : status;
  const detail = accepted?.join(', ') ?? reason;
  return detail ? `${words}: ${visibleLine(detail)}` : words;
}

function cut(line: string): string {
  if (line.length <= SHOWN_CHARACTERS) return line;
  // Half of a surrogate pair would be shown as if the test had printed something invalid.
  const kept = line.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  return `${kept} [${count(line.length - kept.length, 'more character')}]`;
}
