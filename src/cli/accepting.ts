import type { Change } from '../changes/change.ts';
import { statOrUndefined } from '../files/paths.ts';
import type { AcceptPatch } from '../golden/accept-patch.ts';
import { Acceptor } from '../golden/accept.ts';
import { checkNotStale, partsWithEvidence, readEvidence } from '../golden/evidence.ts';
import type { ShownDifferences } from '../golden/shown.ts';
import type { GoldenUpdate } from '../golden/warnings.ts';
import { faultFrom, type Proposal } from '../judge/failure.ts';
import type { FeaturesOf } from '../run/feature.ts';
import { failed, resultWithoutRun, type Listener, type Outcome, type Summary } from '../run/results.ts';
import { RunTally } from '../run/summary.ts';
import { actualPath, type Part, type Plan, type Test } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';
import type { Context } from './context.ts';
import type { Settings } from './options/settings.ts';

export function acceptorFor(featuresOf: FeaturesOf, { review, accept }: Settings, { env }: Context): Acceptor {
  const moreNotices = (update: GoldenUpdate): Notice[] =>
    featuresOf(update.test).flatMap((feature) => feature.acceptNotices?.(update) ?? []);
  return new Acceptor({ env, moreNotices, writesAtEnd: review, ids: accept ?? [] });
}

/** `--accept --no-run`: accepts the evidence that is on disk. With `shown`, only what the user has seen. */
export async function acceptWithoutRunning(
  { tests, skips }: Plan,
  { acceptor, patch }: { readonly acceptor: Acceptor; readonly patch: AcceptPatch | undefined },
  listener: Listener,
  shown?: ShownDifferences,
): Promise<Summary> {
  const tally = new RunTally(listener, acceptor);
  listener({ kind: 'run-started', tests, launcher: undefined });
  // All are checked first, because accepting one file makes the evidence of a link to it look old.
  const checked = new Map<Test, Evidence | Outcome>();
  const addToPatch = (test: Test, proposals: readonly Proposal[]): void =>
    patch?.add(test, proposals).forEach((message) => listener({ kind: 'warning', message }));
  for (const test of tests) checked.set(test, await acceptableEvidence(test, skips.get(test), shown, addToPatch));
  for (const [test, found] of checked) {
    const outcome = 'status' in found ? found : accept(test, found, acceptor, listener);
    tally.emit({ kind: 'test-result', result: resultWithoutRun(test, outcome) });
  }
  if ([...checked.values()].every((found) => 'status' in found && found.status === 'not-run'))
    listener({ kind: 'warning', message: 'nothing to accept: no selected test has an -actual file' });
  return tally.finish(0);
}

interface Evidence {
  readonly parts: readonly Part[];
  readonly changes: readonly Change[];
}

/** All of a test's evidence, or why none of it is accepted. */
async function acceptableEvidence(
  test: Test,
  skip: string | undefined,
  shown: ShownDifferences | undefined,
  addToPatch: (test: Test, proposals: readonly Proposal[]) => void,
): Promise<Evidence | Outcome> {
  const parts = partsWithEvidence(test).filter((part) => shown?.has(test.golden[part]) ?? true);
  if (parts.length === 0) return { status: 'not-run' };
  const reason = skip ?? whyNoEvidenceFits(test);
  if (reason !== undefined) return { status: 'skipped', reason };
  if (test.subject.kind === 'faulty') return failed({ ...test.subject, kind: 'fault' });
  try {
    if (!shown) for (const part of parts) checkNotStale(test, part);
    const proposals = parts.map((part) => readEvidence(test, part));
    for (const proposal of proposals) shown?.check(proposal);
    const { changesOfProposals } = await import('../changes/find.ts');
    const changes = await changesOfProposals(test, proposals);
    addToPatch(test, proposals);
    return { parts, changes };
  } catch (error) {
    return failed(faultFrom(error));
  }
}

function accept(test: Test, { parts: wanted, changes }: Evidence, acceptor: Acceptor, emit: Listener): Outcome {
  if (!acceptor.wants(changes)) {
    const message = 'not accepted, because it has a change that --accept does not name';
    return { status: 'failed', failures: [{ kind: 'fault', message }], hasEvidence: true, changes };
  }
  const script = test.subject.kind === 'script' ? test.subject.path : undefined;
  const changedAt = (path: string | undefined): number => (path && statOrUndefined(path)?.mtimeMs) || 0;
  const ranAt = Math.max(...wanted.map((part) => changedAt(actualPath(test.golden[part]))));
  const newer = [script, test.stdin, test.each?.input?.path].find((path) => changedAt(path) > ranAt);
  if (newer) emit({ kind: 'warning', message: `${newer} has changed since the run that is being accepted` });
  const { parts, notices, failure } = acceptor.acceptEvidence(test, wanted);
  notices.forEach(emit);
  return failure ? failed(failure) : { status: 'accepted', parts, changes };
}

/** Such a test leaves no evidence, so what is there came from a run with other flags. */
function whyNoEvidenceFits({ settings }: Test): string | undefined {
  if (settings.xfail !== undefined) return 'nothing is accepted under --xfail';
  if (settings.against !== undefined)
    return 'its -actual files did not come from the reference program; accept without --no-run';
  return undefined;
}
