import { reasonOf } from '../files/errors.ts';
import { acceptProposal } from '../golden/accept.ts';
import { removeEvidence, writeEvidence, type Proposal } from '../golden/evidence.ts';
import type { Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Listener } from './events.ts';
import type { Finding } from './judge/finding.ts';
import { failed, faultFrom, type Outcome } from './outcome.ts';

export function removeStaleEvidence(test: Test, emit: Listener): void {
  withWarning(test, emit, () => removeEvidence(test.evidence));
}

/** Turns a failed test's findings into evidence, or accepts them. A broken test gets neither. */
export function record(test: Test, findings: readonly Finding[], accept: boolean, emit: Listener): Outcome {
  const failures = findings.map((finding) => finding.failure);
  const proposals = findings.flatMap((finding) => finding.proposal ?? []);
  if (proposals.length < findings.length) return failed(...failures);
  if (accept) return acceptAll(proposals, findings);
  return { status: 'failed', failures, hasEvidence: withWarning(test, emit, () => proposals.forEach(writeEvidence)) };
}

function acceptAll(proposals: readonly Proposal[], findings: readonly Finding[]): Outcome {
  try {
    proposals.forEach(acceptProposal);
    return { status: 'accepted', parts: proposals.map((proposal) => proposal.part) };
  } catch (error) {
    return failed(...findings.map((finding) => finding.failure), faultFrom(error));
  }
}

/** The warning is the same for all the tests of a read-only directory, so that it is given once. */
function withWarning({ suite }: Test, emit: Listener, action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const reason = reasonOf(error.cause ?? error);
    const wholeDirectory = /permission denied|read-only|not permitted/.test(reason);
    const message = wholeDirectory
      ? `cannot write -actual and -diff files in ${suite.directory}: ${reason}`
      : error.message;
    emit({ kind: 'warning', message });
    return false;
  }
}
