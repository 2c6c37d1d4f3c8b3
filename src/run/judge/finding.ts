import type { Proposal } from '../../golden/evidence.ts';
import { faultFrom, type Failure } from '../outcome.ts';

/** One way in which a test failed, and the golden file that would put it right, if that is all it takes. */
export interface Finding {
  readonly failure: Failure;
  readonly proposal?: Proposal;
}

type Check = () => Finding | undefined | Promise<Finding | undefined>;

/** Makes every check, whatever becomes of the others. */
export async function findingsOf(checks: readonly Check[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const check of checks) {
    try {
      const finding = await check();
      if (finding) findings.push(finding);
    } catch (error) {
      findings.push({ failure: faultFrom(error) });
    }
  }
  return findings;
}
