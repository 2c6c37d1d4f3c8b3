import { judgeSession } from '../../features/session/judge.ts';
import { failuresOf, type Failure } from '../../judge/failure.ts';
import type { Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import type { Attempt } from '../attempt/attempt.ts';
import type { Outcome } from '../outcome.ts';

/** The exit code by which a cram file asks for a skip. */
const SKIP_CODE = 80;

/** An attempt that is held against the document that it came from. */
export async function trySession(test: Test, session: Session, attempt: Attempt): Promise<Outcome> {
  let skips = false;
  const outcome = await attempt(test, {
    wantsTree: false,
    async judge(observation) {
      skips = session.cram !== undefined && observation.exitCode === SKIP_CODE;
      let failures: Failure[] = [];
      const faults = skips ? [] : await failuresOf([() => void (failures = judgeSession(test, session, observation))]);
      return [...failures, ...faults];
    },
  });
  return skips && outcome.status === 'passed' ? { status: 'skipped', reason: `it exited with ${SKIP_CODE}` } : outcome;
}
