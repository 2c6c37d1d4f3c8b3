/** setTimeout fires immediately for any longer delay. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/**
 * If cmdtest was busy or suspended when the time ran out, the process may have ended long before. This extra delay lets
 * us see its exit first.
 */
const FINAL_CHECK_MS = 25;

/** Calls `onExpiry` after `ms`, or never if that is 0. Returns a function that cancels it. */
export function setDeadline(ms: number, onExpiry: () => void): () => void {
  if (ms === 0) return () => {};
  let timer = setTimeout(() => (timer = setTimeout(onExpiry, FINAL_CHECK_MS)), Math.min(ms, LONGEST_TIMER_MS));
  return () => clearTimeout(timer);
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Polls until the condition holds or the time runs out. Returns whether it holds. */
export async function waitFor(condition: () => boolean, timeoutMs: number): Promise<boolean> {
  const limit = now() + timeoutMs;
  for (let step = 1; !condition(); step = Math.min(step * 2, 25)) {
    if (now() >= limit) return false;
    await pause(step);
  }
  return true;
}

/** Milliseconds on a monotonic clock. `performance.now` would do the same, but loads a module. */
export function now(): number {
  return process.uptime() * 1000;
}
