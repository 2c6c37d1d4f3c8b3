import { faultFrom } from '../judge/failure.ts';
import type { Expectation } from '../judge/observation.ts';
import type { Test } from '../suite/plan.ts';
import type { Attachment } from './attempt/attachment.ts';
import type { Attempt } from './attempt/attempt.ts';
import { failed, type Outcome } from './outcome.ts';

/** Under --debug: the test, and what takes the place of its script. Such a run writes and removes no evidence. */
export interface Debugging {
  readonly test: Test;
  readonly attachment: Attachment;
  /** Ends what the attachment has left outside the test's scope. */
  endLeftovers(): Promise<void>;
}

const ANYTHING: Expectation = { wantsTree: false, judge: () => Promise.resolve([]) };

/** One attempt that only its hooks and its server can fail. */
export async function debugAttempt(debugging: Debugging, attempt: Attempt): Promise<Outcome> {
  const { test, attachment } = debugging;
  const settings = { ...test.settings, eventuallyMs: 0, failOnLeak: false, filter: undefined };
  try {
    return await attempt({ ...test, verify: undefined, settings }, ANYTHING, () => attachment);
  } catch (error) {
    return failed(faultFrom(error));
  } finally {
    await debugging.endLeftovers();
  }
}
