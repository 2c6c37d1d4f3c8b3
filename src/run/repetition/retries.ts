import type { Failure } from '../../judge/failure.ts';
import type { Outcome } from '../outcome.ts';

/** `--retries`: tries a failed test again. A later pass counts as flaky, and otherwise the last try stands. */
export async function withRetries(
  tryOnce: () => Promise<Outcome>,
  retries: number,
  isInterrupted: () => boolean,
): Promise<Outcome> {
  let firstFailures: readonly Failure[] | undefined;
  for (let tries = 1; ; tries++) {
    const outcome = await tryOnce();
    if (outcome.status === 'passed' && firstFailures) return { status: 'flaky', tries, failures: firstFailures };
    if (outcome.status !== 'failed' || tries > retries || isInterrupted()) return outcome;
    firstFailures ??= outcome.failures;
  }
}
