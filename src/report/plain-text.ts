import { visible, visibleLine } from '../text/visible.ts';
import type { Block, Description } from './describe.ts';
import type { TestRecord } from './events.ts';
import { cut, shownLines } from './shown-part.ts';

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
