import { acceptEvidence, partsWithEvidence } from '../golden/accept.ts';
import { cautionsAbout } from '../golden/cautions.ts';
import { readEvidence } from '../golden/evidence.ts';
import { faultFrom } from '../judge/failure.ts';
import type { Plan, Test } from '../suite/plan.ts';
import { addTo, type Listener, type RunEvent } from './events.ts';
import { failed, resultWithoutRun, type Outcome } from './outcome.ts';
import { Tally, type Summary } from './summary.ts';

/** `--accept --no-run`: accepts the evidence that is on disk. */
export function acceptWithoutRunning({ tests }: Plan, listener: Listener): Summary {
  const tally = new Tally();
  listener({ kind: 'run-started', tests, launcher: undefined });
  for (const test of tests) {
    const event: RunEvent = { kind: 'test-result', result: resultWithoutRun(test, accept(test, listener)) };
    addTo(tally, event);
    listener(event);
  }
  if (tally.summary.notRun === tests.length) {
    listener({ kind: 'warning', message: 'nothing to accept: no selected test has an -actual file' });
  }
  listener({ kind: 'run-finished', summary: tally.summary, durationMs: 0 });
  return tally.summary;
}

function accept(test: Test, emit: Listener): Outcome {
  const parts = partsWithEvidence(test);
  if (parts.length === 0) return { status: 'not-run' };
  try {
    for (const part of parts) {
      const cautions = cautionsAbout(test, readEvidence(test, part));
      acceptEvidence(test.golden[part], part);
      for (const message of cautions) emit({ kind: 'warning', message });
    }
    return { status: 'accepted', parts };
  } catch (error) {
    return failed(faultFrom(error));
  }
}
