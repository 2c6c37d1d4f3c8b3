import { isAboutTheProgram } from '../../judge/soundness.ts';
import { failed, type Outcome } from '../outcome.ts';

/** `--xfail` is about the program. It does not excuse a test that could not be carried out. */
export async function expectingFailure(tryOnce: () => Promise<Outcome>, reason: string): Promise<Outcome> {
  const outcome = await tryOnce();
  if (outcome.status === 'passed') return failed({ kind: 'unexpected-pass', reason });
  if (outcome.status !== 'failed' || !outcome.failures.every(isAboutTheProgram)) return outcome;
  return { status: 'xfailed', reason, failures: outcome.failures };
}
