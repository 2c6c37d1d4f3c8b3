/**
 * Signals go to the whole process, so one flag stops all jobs. This is a file of its own because every run loads it.
 */
export const longWork = { stopped: false, running: new Set<() => void>() };

export function stopLongWork(): void {
  longWork.stopped = true;
  for (const stop of longWork.running) stop();
}

export function allowLongWork(): void {
  longWork.stopped = false;
}

/**
 * Lets signals that arrived during synchronous work reach their listeners. It takes two turns of the event loop,
 * because the first may end before the loop polls.
 */
export async function deliverSignals(): Promise<void> {
  for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
}
