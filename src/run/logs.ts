import type { TemporaryPaths } from '../normalise/temporary-paths.ts';
import type { Capture } from '../process/capture.ts';
import { decodeBytes } from '../text/bytes.ts';

/** What a hook or a server, and its background children, print. It is shown only if the test fails. */
export interface Log {
  readonly source: string;
  readonly capture: Capture;
  /** How much had been printed before this test began, if the hook is the suite's. */
  readonly from?: number;
}

export interface LogText {
  readonly source: string;
  readonly text: string;
}

export function textsOf(logs: readonly Log[], paths: TemporaryPaths): LogText[] {
  return logs.flatMap(({ source, capture, from = 0 }) => {
    const tail = capture.tail(from);
    const omitted = capture.received - from - tail.length;
    const text = decodeBytes(paths.maskBytes(tail));
    return tail.length === 0 ? [] : { source, text: omitted > 0 ? `[${omitted} bytes left out]\n${text}` : text };
  });
}
