import type { Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { Verifier } from '../../suite/plan.ts';
import { runHook } from '../hooks.ts';
import type { Place } from '../place.ts';

/** Lets the user's own script judge the result, if there is one. */
export async function verify(
  { path, passesAt }: Verifier,
  seen: Observation | Failure,
  place: Place,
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
