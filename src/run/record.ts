import { acceptWithCautions } from '../golden/accept.ts';
import { writeEvidence, type Proposal } from '../golden/evidence.ts';
import { faultFrom, type Failure } from '../judge/failure.ts';
import { recordable } from '../judge/soundness.ts';
import type { Part, Test } from '../suite/plan.ts';
import type { Listener } from './events.ts';
import { withWarning } from './old-evidence.ts';
import type { Outcome } from './outcome.ts';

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
      for (const message of acceptWithCautions(test, proposal)) emit({ kind: 'warning', message });
      parts.push(proposal.part);
    }
    const learnt = proposals.flatMap(({ part, golden, learnt }) =>
      learnt ? { part, path: golden.target, lines: learnt.lines } : [],
    );
    return { status: 'accepted', parts, learnt };
  } catch (error) {
    return { status: 'failed', failures: [...failures, faultFrom(error)], hasEvidence: false, parts };
  }
}
