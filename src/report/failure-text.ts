// Failures as plain text, for all the reports: which failures are shown, and how much of each.
import { bareLines } from '../text/lines.ts';
import { count } from '../text/units.ts';
import { visible, visibleLine } from '../text/visible.ts';
import type { Block, Description } from './describe.ts';
import type { TestRecord } from './events.ts';
import { cutDiff } from './long-lines.ts';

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
  return shownLines(block, diffFile).map(visible);
}

/** A test's status with its reason, such as `flaky: passed on try 2`. */
export function statusLine({ status, reason, accepted }: TestRecord): string {
  const words = status === 'xfailed' ? 'expected failure' : status === 'not-run' ? 'not run' : status;
  const detail = accepted?.join(', ') ?? reason;
  return detail ? `${words}: ${visibleLine(detail)}` : words;
}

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

function cut(line: string): string {
  if (line.length <= SHOWN_CHARACTERS) return line;
  // Half of a surrogate pair would be shown as if the test had printed something invalid.
  const kept = line.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  return `${kept} [${count(line.length - kept.length, 'more character')}]`;
}

interface ShownFailure {
  readonly failure: Description;
  readonly owner: 'test' | 'suite';
  /** The owner's. */
  readonly name: string;
}

/** For one report. Every test of a broken suite has the suite's failure, which is given only with the first of them. */
export function failuresToShow(): (test: TestRecord) => ShownFailure[] {
  const failedSuites = new Set<string>();
  return ({ name, suite, failures }) =>
    failures.flatMap((failure): ShownFailure | [] => {
      if (failure.kind !== 'suite') return { failure, owner: 'test', name };
      if (failedSuites.has(suite)) return [];
      failedSuites.add(suite);
      return { failure, owner: 'suite', name: suite };
    });
}
