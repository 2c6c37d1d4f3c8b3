import { now, waitFor } from '../../process/deadline.ts';
import type { Scope } from '../../process/scope.ts';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;

/** `--eventually`: runs something again, with growing pauses, while that is worth it and time is left. */
export async function eventually<T extends { discard(): void }>(
  run: () => Promise<T>,
  isWorthRepeating: (result: T) => Promise<boolean>,
  forMs: number,
  scope: Pick<Scope, 'interrupted'>,
): Promise<T> {
  const limit = now() + forMs;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    const result = await run();
    if (now() >= limit || !(await isWorthRepeating(result))) return result;
    if (await waitFor(() => scope.interrupted, Math.min(pauseMs, limit - now()))) return result;
    result.discard();
  }
}
