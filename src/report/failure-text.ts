// Failures as plain text, for all the reports: which failures are shown, and how much of each.
import { bareLines } from '../text/lines.ts';
import { count } from '../text/units.ts';
import { visible, visibleLine } from '../text/visible.ts';
import type { Block, Description } from './describe.ts';
import type { TestRecord } from './events.ts';
import { cutDiff } from './long-lines.ts';

/** A failure's headline and blocks, with invisible characters escaped. A format must still escape its own syntax. */
export function failureText(failure: Description): string {
  const blocks = failure.blocks.flatMap((block) => [
    ...(block.title === undefined ? [] : [visibleLine(block.title)]),
    ...blockLines(block, failure.diffFile),
  ]);
  return [headlineOf(failure), ...blocks].join('\n');
}

export function headlineOf({ headline }: Description): string {
  return visibleLine(cutLine(headline));
}

/** One line for all of a test's failures. No block follows it, so a headline's final colon is dropped. */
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

/**
 * The lines of a block that a report shows, not yet escaped, and the number of lines left out between `start` and
 * `end`.
 */
interface ShownPart {
  readonly start: readonly string[];
  readonly omitted: number;
  readonly end: readonly string[];
}

export function shownPart({ kind, text }: Block, maxLines = SHOWN_LINES): ShownPart {
  const lines = kind === 'diff' ? cutDiff(bareLines(text)) : bareLines(text);
  const omitted = Math.max(0, lines.length - maxLines);
  // The end of an output shows where the program got stuck, so an output is cut in the middle.
  const kept = kind === 'output' && omitted > 0 ? maxLines / 2 : maxLines;
  return { start: lines.slice(0, kept).map(cutLine), omitted, end: lines.slice(kept + omitted).map(cutLine) };
}

/** The shown part of a block as one list, with a line that says how much was left out. */
export function shownLines(block: Block, diffFile: string | undefined, maxLines = SHOWN_LINES): string[] {
  const { start, omitted, end } = shownPart(block, maxLines);
  const rest = diffFile === undefined ? '' : `: see ${visibleLine(diffFile)}`;
  return [...start, ...(omitted > 0 ? [`[${count(omitted, 'more line')}${rest}]`] : []), ...end];
}

function cutLine(line: string): string {
  if (line.length <= SHOWN_CHARACTERS) return line;
  // Half of a surrogate pair would be shown as if the test had printed something invalid.
  const kept = line.slice(0, SHOWN_CHARACTERS).replace(/[\ud800-\udbff]$/, '');
  return `${kept} [${count(line.length - kept.length, 'more character')}]`;
}

interface ShownFailure {
  readonly failure: Description;
  readonly owner: 'test' | 'suite';
  /** The name of the test or suite. */
  readonly name: string;
}

/**
 * Returns a function that picks the failures to show for a test. Each report needs its own. Every test of a broken
 * suite carries the suite's failure, which is shown only with the first of them.
 */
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
