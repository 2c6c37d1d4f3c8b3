/** setTimeout fires at once for anything longer. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** If we were busy or suspended when the time ran out, the process may have ended long ago: look first. */
const LAST_LOOK_MS = 25;

/** Calls `onExpiry` after that long, or never for 0. Returns the function that calls it off. */
export function setDeadline(ms: number, onExpiry: () => void): () => void {
  if (ms === 0) return () => {};
  let timer = setTimeout(() => (timer = setTimeout(onExpiry, LAST_LOOK_MS)), Math.min(ms, LONGEST_TIMER_MS));
  return () => clearTimeout(timer);
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Waits until a condition holds, at most that long, and tells whether it does. */
export async function waitFor(condition: () => boolean, mostMs: number): Promise<boolean> {
  const limit = now() + mostMs;
  for (let step = 1; !condition(); step = Math.min(step * 2, 25)) {
    if (now() >= limit) return false;
    await pause(step);
  }
  return true;
}

/** Milliseconds on a clock that never jumps. `performance.now` would load a module for it. */
export function now(): number {
  return process.uptime() * 1000;
}
