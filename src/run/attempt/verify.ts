import type { Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { Verifier } from '../../suite/plan.ts';
import type { AttemptContext } from '../context.ts';
import { runHook } from '../hooks.ts';

/** Lets the user's own script judge the result, if there is one. */
export async function verify(
  { path, passesAt }: Verifier,
  seen: Observation | Failure,
  place: AttemptContext,
): Promise<Failure | undefined> {
  if ('kind' in seen || seen.exitCode === passesAt) return undefined;
  const { scratch } = place.ledger;
  const env = {
    ACTUAL_STDOUT: scratch.fileWith(seen.output.stdout),
    ACTUAL_STDERR: scratch.fileWith(seen.output.stderr),
    ACTUAL_EXIT: String(seen.exitCode),
  };
  const failure = await runHook(path, { ...place, logs: [] }, { stdin: env.ACTUAL_STDOUT, env });
  return failure?.kind === 'hook' ? { ...failure, kind: 'verify' } : failure;
}
