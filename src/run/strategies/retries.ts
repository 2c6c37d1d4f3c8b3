import type { Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import { recordable } from '../../judge/soundness.ts';
import { failed, type Outcome } from '../outcome.ts';

const VARIES: Failure = {
  kind: 'unstable',
  message: 'nothing to accept: the tries gave different results',
  advice: 'The next run would not pass with any of them.',
};

/** `--retries`: tries a failed test again. A later pass counts as flaky, and otherwise the last try that ran stands. */
export async function withRetries(
  tryOnce: () => Promise<Outcome>,
  retries: number,
  accept: boolean,
  isInterrupted: () => boolean,
): Promise<Outcome> {
  let first: readonly Failure[] | undefined;
  const results = new Set<string>();
  for (let tries = 1; ; tries++) {
    const outcome = await tryOnce();
    if (first && outcome.status === 'passed') return { status: 'flaky', tries, failures: first };
    if (first && outcome.status === 'skipped')
      return failed(...first, { kind: 'fault', message: `try ${tries} was skipped: ${outcome.reason}` });
    if (outcome.status !== 'failed') return outcome;
    first ??= outcome.failures;
    results.add(fingerprintOf(outcome.failures));
    if (tries <= retries && !isInterrupted()) continue;
    if (results.size === 1 || recordable(outcome.failures).length === 0) return outcome;
    if (accept) return failed(...outcome.failures, VARIES);
    const refusal = 'The tries gave different results, so accepting this one will not make the test pass.';
    return failed(...outcome.failures.map((each, index) => (index === 0 ? { ...each, refusal } : each)));
  }
}
