import type { Jobserver } from './jobserver.ts';
import type { Gate } from './scheduler.ts';

/** Asking again costs little, and a stream that waited on the pipe would swallow every token in it. */
const RETRY_MS = 20;

/** Narrows a gate: of the items that `counts`, one runs in the slot that make gave us, and each other needs a token. */
export function withTokens<T>(gate: Gate<T>, jobserver: Jobserver, counts: (item: T) => boolean): Gate<T> {
  let running = 0;
  let retry: NodeJS.Timeout | undefined;
  let wake = (): void => {};
  const stopWaiting = (): void => {
    clearTimeout(retry);
    retry = undefined;
  };
  return {
    onRoom: (listener) => (wake = listener),
    isFull: () => retry !== undefined || gate.isFull(),
    mayStart(item): boolean {
      if (!gate.mayStart(item)) return false;
      if (!counts(item) || running <= jobserver.held || jobserver.take()) return true;
      retry = setTimeout(() => {
        stopWaiting();
        wake();
      }, RETRY_MS);
      return false;
    },
    started(item): void {
      gate.started(item);
      if (counts(item)) running++;
    },
    finished(item): void {
      gate.finished(item);
      if (counts(item)) running--;
      jobserver.giveBackAllBut(Math.max(0, running - 1));
      stopWaiting();
    },
  };
}
