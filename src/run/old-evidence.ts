import { reasonOf } from '../files/errors.ts';
import { removeEvidence } from '../golden/evidence.ts';
import type { Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Listener } from './events.ts';

export function removeOldEvidence(test: Test, emit: Listener): void {
  withWarning(test, emit, () => removeEvidence(test.evidence));
}

/** The warning is the same for all the tests of a read-only directory, so that it is given once. */
export function withWarning({ suite }: Test, emit: Listener, action: () => void): boolean {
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
