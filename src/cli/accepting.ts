import { statOrUndefined } from '../files/paths.ts';
import { Acceptor } from '../golden/accept.ts';
import { checkNotStale, partsWithEvidence, readEvidence } from '../golden/evidence.ts';
import type { ShownDifferences } from '../golden/shown.ts';
import type { GoldenUpdate } from '../golden/warnings.ts';
import { faultFrom } from '../judge/failure.ts';
import type { FeaturesOf } from '../run/feature.ts';
import { failed, resultWithoutRun, type Listener, type Outcome, type Summary } from '../run/results.ts';
import { RunTally } from '../run/summary.ts';
import { actualPath, type Part, type Plan, type Test } from '../suite/plan.ts';
import type { Context } from './context.ts';
import type { Settings } from './options/settings.ts';

export function acceptorFor(featuresOf: FeaturesOf, { review }: Settings, { env }: Context): Acceptor {
  const moreWarnings = (update: GoldenUpdate): string[] =>
    featuresOf(update.test).flatMap((feature) => feature.acceptWarnings?.(update) ?? []);
  return new Acceptor({ env, moreWarnings, writesAtEnd: review });
}

/** `--accept --no-run`: accepts the evidence that is on disk. With `shown`, only what the user has seen. */
export function acceptWithoutRunning(
  { tests, skips }: Plan,
  acceptor: Acceptor,
  listener: Listener,
  shown?: ShownDifferences,
): Promise<Summary> {
  const tally = new RunTally(listener, acceptor);
  listener({ kind: 'run-started', tests, launcher: undefined });
  // All are checked first, because accepting one file makes the evidence of a link to it look old.
  const checked = tests.map((test) => ({ test, parts: acceptableParts(test, skips.get(test), shown) }));
  for (const { test, parts } of checked) {
    const outcome = 'status' in parts ? parts : accept(test, parts, acceptor, listener);
    tally.emit({ kind: 'test-result', result: resultWithoutRun(test, outcome) });
  }
  if (checked.every(({ parts }) => 'status' in parts && parts.status === 'not-run'))
    listener({ kind: 'warning', message: 'nothing to accept: no selected test has an -actual file' });
  return tally.finish(0);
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

function accept(test: Test, wanted: readonly Part[], acceptor: Acceptor, emit: Listener): Outcome {
  const script = test.subject.kind === 'script' ? test.subject.path : undefined;
  const changedAt = (path: string | undefined): number => (path && statOrUndefined(path)?.mtimeMs) || 0;
  const ranAt = Math.max(...wanted.map((part) => changedAt(actualPath(test.golden[part]))));
  const newer = [script, test.stdin, test.each?.input?.path].find((path) => changedAt(path) > ranAt);
  if (newer) emit({ kind: 'warning', message: `${newer} has changed since the run that is being accepted` });
  const { parts, notices, failure } = acceptor.acceptEvidence(test, wanted);
  notices.forEach(emit);
  return failure ? failed(failure) : { status: 'accepted', parts };
}

/** Such a test leaves no evidence, so what is there came from a run with other flags. */
function whyNoEvidenceFits({ settings }: Test): string | undefined {
  if (settings.xfail !== undefined) return 'nothing is accepted under --xfail';
  if (settings.against !== undefined) return "its -actual files are not the reference's; accept without --no-run";
  return undefined;
}
