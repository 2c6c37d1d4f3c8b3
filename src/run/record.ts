import { reasonOf } from '../files/errors.ts';
import { accept as acceptProposal } from '../golden/accept.ts';
import { removeEvidence, writeEvidence, type Proposal } from '../golden/evidence.ts';
import { faultFrom, type Failure } from '../judge/failure.ts';
import { recordable } from '../judge/soundness.ts';
import type { Part, Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Listener } from './events.ts';
import type { Outcome } from './outcome.ts';

export function removeOldEvidence(test: Test, emit: Listener): void {
  withWarning(test, emit, () => removeEvidence(test.evidence));
}

/** Turns a failed test's differences into evidence, or accepts them. A broken test gets neither. */
export function record(
  test: Test,
  outcome: Extract<Outcome, { failures: unknown }>,
  accept: boolean,
  emit: Listener,
): Outcome {
  // A result may wait long for its turn in the report, and a proposal can hold a whole tree.
  const failures = outcome.failures.map((each) => ('proposal' in each ? { ...each, proposal: undefined } : each));
  const proposals = outcome.status === 'failed' ? recordable(outcome.failures) : [];
  if (proposals.length === 0) return { ...outcome, failures };
  if (accept) return acceptAll(test, proposals, failures, emit);
  return { status: 'failed', failures, hasEvidence: withWarning(test, emit, () => proposals.forEach(writeEvidence)) };
}

function acceptAll(test: Test, proposals: readonly Proposal[], failures: readonly Failure[], emit: Listener): Outcome {
  const parts: Part[] = [];
  try {
    for (const proposal of proposals) {
      for (const message of acceptProposal(test, proposal)) emit({ kind: 'warning', message });
      parts.push(proposal.part);
    }
    return { status: 'accepted', parts };
  } catch (error) {
    return { status: 'failed', failures: [...failures, faultFrom(error)], hasEvidence: false, parts };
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
