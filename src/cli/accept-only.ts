import { statOrUndefined } from '../files/paths.ts';
import { acceptEvidence, partsWithEvidence } from '../golden/accept.ts';
import { readEvidence } from '../golden/evidence.ts';
import type { ShownDifferences } from '../golden/shown.ts';
import { checkNotStale } from '../golden/stale.ts';
import { faultFrom } from '../judge/failure.ts';
import { addTo, type Listener, type RunEvent } from '../run/events.ts';
import { failed, resultWithoutRun, type Outcome } from '../run/outcome.ts';
import { Tally, type Summary } from '../run/summary.ts';
import { actualPath, type Part, type Plan, type Test } from '../suite/plan.ts';

/** `--accept --no-run`: accepts the evidence that is on disk, or with `shown` as much of it as the user has seen. */
export function acceptWithoutRunning({ tests, skips }: Plan, listener: Listener, shown?: ShownDifferences): Summary {
  const tally = new Tally();
  listener({ kind: 'run-started', tests, launcher: undefined });
  // All are checked first, because accepting one file makes the evidence of a link to it look old.
  const checked = tests.map((test) => ({ test, parts: acceptableParts(test, skips.get(test), shown) }));
  for (const { test, parts } of checked) {
    const outcome = 'status' in parts ? parts : accept(test, parts, listener);
    const event: RunEvent = { kind: 'test-result', result: resultWithoutRun(test, outcome) };
    addTo(tally, event);
    listener(event);
  }
  if (tally.summary.notRun === tests.length) {
    listener({ kind: 'warning', message: 'nothing to accept: no selected test has an -actual file' });
  }
  listener({ kind: 'run-finished', summary: tally.summary, durationMs: 0 });
  return tally.summary;
}

/** All of a test's evidence, or why none of it is accepted. */
function acceptableParts(test: Test, skip: string | undefined, shown: ShownDifferences | undefined): Part[] | Outcome {
  const parts = partsWithEvidence(test).filter((part) => shown?.has(test.golden[part]) ?? true);
  if (parts.length === 0) return { status: 'not-run' };
  const reason = skip ?? whyNoEvidenceFits(test);
  if (reason !== undefined) return { status: 'skipped', reason };
  if (test.subject.kind === 'faulty') return failed({ kind: 'fault', message: test.subject.message });
  try {
    for (const part of parts) {
      if (shown) shown.check(readEvidence(test, part));
      else checkNotStale(test, part);
    }
    return parts;
  } catch (error) {
    return failed(faultFrom(error));
  }
}

function accept(test: Test, wanted: readonly Part[], emit: Listener): Outcome {
  const parts: Part[] = [];
  const script = test.subject.kind === 'script' ? test.subject.path : undefined;
  const changedAt = (path: string | undefined): number => (path && statOrUndefined(path)?.mtimeMs) || 0;
  const ranAt = Math.max(...wanted.map((part) => changedAt(actualPath(test.golden[part]))));
  const newer = [script, test.stdin, test.each?.input?.path].find((path) => changedAt(path) > ranAt);
  if (newer) emit({ kind: 'warning', message: `${newer} has changed since the run that is being accepted` });
  try {
    for (const part of wanted) {
      for (const message of acceptEvidence(test, readEvidence(test, part))) emit({ kind: 'warning', message });
      parts.push(part);
    }
    return { status: 'accepted', parts };
  } catch (error) {
    return { status: 'failed', failures: [faultFrom(error)], hasEvidence: false, parts };
  }
}

/** Such a test leaves no evidence, so what is there came from a run with other flags. */
function whyNoEvidenceFits({ settings }: Test): string | undefined {
  if (settings.xfail !== undefined) return 'nothing is accepted under --xfail';
  if (settings.against !== undefined) return "its -actual files are not the reference's; accept without --no-run";
  return undefined;
}
