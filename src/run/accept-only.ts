import { acceptEvidence, partsWithEvidence } from '../golden/accept.ts';
import { cautionsAbout } from '../golden/cautions.ts';
import { readEvidence } from '../golden/evidence.ts';
import { faultFrom } from '../judge/failure.ts';
import type { Plan, Test } from '../suite/plan.ts';
import { addTo, type Listener, type RunEvent } from './events.ts';
import { failed, resultWithoutRun, type Outcome } from './outcome.ts';
import { Tally, type Summary } from './summary.ts';

/** `--accept --no-run`: accepts the evidence that is on disk. */
export function acceptWithoutRunning({ tests, skips }: Plan, listener: Listener): Summary {
  const tally = new Tally();
  listener({ kind: 'run-started', tests, launcher: undefined });
  for (const test of tests) {
    const event: RunEvent = {
      kind: 'test-result',
      result: resultWithoutRun(test, accept(test, skips.get(test), listener)),
    };
    addTo(tally, event);
    listener(event);
  }
  if (tally.summary.notRun === tests.length) {
    listener({ kind: 'warning', message: 'nothing to accept: no selected test has an -actual file' });
  }
  listener({ kind: 'run-finished', summary: tally.summary, durationMs: 0 });
  return tally.summary;
}

function accept(test: Test, skip: string | undefined, emit: Listener): Outcome {
  const parts = partsWithEvidence(test);
  if (parts.length === 0) return { status: 'not-run' };
  const reason = skip ?? whyNoEvidenceFits(test);
  if (reason !== undefined) return { status: 'skipped', reason };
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

/** Such a test leaves no evidence, so what is there came from a run with other flags. */
function whyNoEvidenceFits({ settings }: Test): string | undefined {
  if (settings.xfail !== undefined) return 'nothing is accepted under --xfail';
  if (settings.against !== undefined) return "its -actual files are not the reference's; accept without --no-run";
  return undefined;
}
