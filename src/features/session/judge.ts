import { differenceOf } from '../../compare/difference.ts';
import { isCrash } from '../../compare/exit-code.ts';
import { NOTHING } from '../../files/content.ts';
import type { Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import { actualPath, type Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import { tolerancesOf } from '../../suite/settings.ts';

/** Holds what a session's commands did against its own lines. The proposal is the whole document. */
export function judgeSession(
  { golden: { stdout: golden }, settings }: Test,
  session: Session,
  observation: Observation,
): Failure[] {
  const { replies = [], complaints, exitCode } = observation;
  const { path, steps } = session;
  const revision = session.revise(replies, { ignore: tolerancesOf(settings), tolerance: settings.tolerance });
  const failures: Failure[] = [];
  const refuse = (message: string): void => void failures.push({ kind: 'fault', message, output: NOTHING });

  if (revision) {
    const difference = differenceOf(revision.before, revision.after, { expected: path, actual: actualPath(golden) });
    const line = steps[revision.changed[0] ?? -1]?.line;
    const proposal = { part: 'stdout', golden, content: revision.bytes, diff: () => difference.text } as const;
    failures.push({
      kind: 'output',
      part: 'stdout',
      golden: path,
      difference,
      step: line === undefined ? undefined : `${path}:${line}`,
      proposal,
    });
    if (revision.flaw) refuse(`nothing to accept: ${revision.flaw}`);
    const changed = new Map(revision.changed.map((index) => [steps[index]?.line, index]));
    const complaint = complaints.find(({ step, text }) => {
      const index = changed.get(step?.line);
      return index !== undefined && !mentions(session.expectationOf(index), text);
    });
    if (complaint) failures.push({ kind: 'complaint', complaint, golden: path, script: path });
  }
  const erased = complaints.find(({ isErased }) => isErased);
  if (erased) failures.push({ kind: 'complaint', complaint: erased, golden: undefined, script: path });
  const started = replies.length - 1;
  if (started < steps.length)
    refuse(
      `${path}:${steps[Math.max(started - 1, 0)]?.line}: the shell ended here with exit code ${exitCode}, and the rest did not run`,
    );
  else if (
    replies[started - 1]?.status === undefined &&
    steps.length > 0 &&
    isCrash(exitCode) &&
    (revision ?? !session.cram)
  )
    refuse(`${path}:${steps.at(-1)?.line}: the shell ended here with exit code ${exitCode}`);
  return failures;
}

/** A status is expected only where it stands as one, on the last line. */
function mentions(expectation: string, complaint: string): boolean {
  return /^\[\d+\]$/.test(complaint)
    ? expectation.trimEnd().split('\n').at(-1) === complaint
    : expectation.includes(complaint);
}
