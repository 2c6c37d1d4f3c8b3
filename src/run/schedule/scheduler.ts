/** Decides what may run now. */
export interface Gate<T> {
  /** Nothing may start, so there is no need to ask about each. */
  isFull(): boolean;
  mayStart(item: T): boolean;
  started(item: T): void;
  finished(item: T): void;
  /** For a gate that may open while nothing finishes. */
  onRoom?(listener: () => void): void;
}

/**
 * Runs each item, always starting the earliest that the gate lets through, in the lowest free slot from 1.
 * Returns those that were never started because `isStopped` came true.
 */
export function schedule<T>(
  items: readonly T[],
  gate: Gate<T>,
  run: (item: T, slot: number) => Promise<void>,
  isStopped: () => boolean,
): Promise<T[]> {
  const pending = [...items];
  const busy = new Set<number>();
  return new Promise((resolve, reject) => {
    const start = (item: T): void => {
      let slot = 1;
      while (busy.has(slot)) slot++;
      busy.add(slot);
      gate.started(item);
      run(item, slot)
        .then(() => {
          busy.delete(slot);
          gate.finished(item);
          advance();
        })
        .catch(reject);
    };
    const advance = (): void => {
      for (let index = 0; index < pending.length && !gate.isFull() && !isStopped();) {
        const item = pending[index] as T;
        if (!gate.mayStart(item)) index++;
        else start(index === 0 ? (pending.shift() as T) : (pending.splice(index, 1)[0] as T));
      }
      if (busy.size > 0) return;
      if (pending.length === 0 || isStopped()) resolve(pending);
      else reject(new Error('the remaining tests wait for each other'));
    };
    gate.onRoom?.(advance);
    advance();
  });
}
