import { sliceOf } from '../../files/content.ts';
import type { Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import type { Ledger } from '../context.ts';
import { failed, type Outcome } from '../outcome.ts';

/** `--repeat`: runs a test that many times from scratch, or until `isStopped`. It fails if any run does. */
export async function repeated(
  runOnce: () => Promise<Outcome>,
  times: number,
  isStopped: (hasFailed: boolean) => boolean,
  ledger: Ledger,
): Promise<Outcome> {
  let first: readonly Failure[] | undefined;
  let firstLogs: Ledger['logs'];
  let other: Outcome = { status: 'not-run' };
  let [runs, failures] = [0, 0];
  const results = new Set<string>();
  while (runs < times && (runs === 0 || !isStopped(first !== undefined))) {
    const outcome = await runOnce();
    runs++;
    if (outcome.status === 'failed') {
      failures++;
      first ??= inMemory(outcome.failures);
      ledger.logs = firstLogs ??= ledger.logs;
      results.add(fingerprintOf(outcome.failures));
    } else if (other.status !== 'flaky') other = outcome;
    if (outcome.status === 'skipped') break;
  }
  if (!first) return runs < times && other.status !== 'skipped' ? { status: 'not-run' } : other;

  const message = `failed ${failures} of ${runs} runs`;
  const [head, ...rest] = first;
  const isSteady = failures === runs && results.size === 1;
  if (isSteady && head && 'proposal' in head)
    return failed({ ...head, refusal: `It ${message} in this way.` }, ...rest);
  const advice = isSteady
    ? ''
    : 'The first failure is shown. If only the output varies, --accept --repeat 3 may learn how.';
  return failed(...first, { kind: 'unstable', message, advice });
}

/** The next run removes the files in which a large output waits. */
export function inMemory(failures: readonly Failure[]): Failure[] {
  return failures.map((failure) => {
    const proposal = 'proposal' in failure ? failure.proposal : undefined;
    if (!proposal || proposal.part === 'after' || Buffer.isBuffer(proposal.content)) return failure;
    return { ...failure, proposal: { ...proposal, content: sliceOf(proposal.content), diff: undefined } };
  });
}
