/** Signals come to the whole process, so there is one switch for all long work. Every run loads this file. */
export const longWork = { stopped: false, running: new Set<() => void>() };

export function stopLongWork(): void {
  longWork.stopped = true;
  for (const stop of longWork.running) stop();
}

export function allowLongWork(): void {
  longWork.stopped = false;
}

/** Lets signals that came during synchronous work reach their listeners. One turn may end before the loop polls. */
export async function deliverSignals(): Promise<void> {
  for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
}
