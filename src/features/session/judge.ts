import { differenceOf } from '../../compare/difference.ts';
import { isCrash } from '../../compare/exit-code.ts';
import { NOTHING } from '../../files/content.ts';
import type { Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import { expects } from '../../steps/expected.ts';
import { actualPath, type Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import { tolerancesOf } from '../../suite/settings.ts';

/** Compares what a document's commands did with the lines under them. The proposal is the whole document. */
export function judgeSession(
  { golden: { stdout: golden }, settings }: Test,
  session: Session,
  observation: Observation,
): Failure[] {
  const { replies = [], shellErrors, exitCode } = observation;
  const { path, steps } = session;
  const ofHidden = hiddenFailure(session, observation);
  if (ofHidden) return [ofHidden];
  const revision = session.revise(replies, { ignore: tolerancesOf(settings), tolerance: settings.tolerance });
  const failures: Failure[] = [];
  const showingMark = revision && observation.steps?.showingMark;
  if (showingMark) {
    const message = `${path}:${showingMark.line}: the output can't be split into commands after this one, which may be incomplete, read standard input, or turn on set -x`;
    return [{ kind: 'fault', message, output: NOTHING }];
  }
  const refuse = (message: string): void => void failures.push({ kind: 'fault', message, output: NOTHING });

  if (revision) {
    const difference = differenceOf(revision.before, revision.after, { expected: path, actual: actualPath(golden) });
    const line = steps[revision.changed[0] ?? -1]?.line;
    const { bytes: content, explanation, warnings } = revision;
    const proposal = { part: 'stdout', golden, content, sections: difference.sections, warnings } as const;
    failures.push({
      kind: 'output',
      part: 'stdout',
      golden: path,
      difference: { ...difference, explanation: explanation ?? difference.explanation },
      step: line === undefined ? undefined : `${path}:${line}`,
      proposal,
    });
    if (revision.flaw) refuse(`nothing to accept: ${revision.flaw}`);
    const changed = new Map(revision.changed.map((index) => [steps[index]?.line, index]));
    for (const error of shellErrors) {
      // What a trap prints at the end is written under the last step.
      const line =
        error.step?.line ?? steps.slice(0, replies.length - 1).findLast(({ isHidden }) => !isHidden)?.line ?? 0;
      const index = changed.get(line);
      if (error.isErased || index === undefined || expects(session.expectationOf(index), error)) continue;
      failures.push({
        kind: 'shell-error',
        shellError: { ...error, step: { heading: '', line } },
        golden: path,
        script: path,
      });
      break;
    }
  }
  const erased = shellErrors.find(({ isErased }) => isErased);
  if (erased) failures.push({ kind: 'shell-error', shellError: erased, golden: undefined, script: path });
  // The last reply is no step's: it holds what was printed afterwards.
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

/** Hidden code must succeed. A command that is missing from one of its pipelines counts too, although the status is 0. */
function hiddenFailure({ path, steps }: Session, { replies = [], shellErrors }: Observation): Failure | undefined {
  const linesWithErrors = new Set(shellErrors.map(({ step }) => step?.line));
  for (const [index, { isHidden, line }] of steps.entries()) {
    const reply = replies[index];
    if (!isHidden || !reply || (!reply.status && !linesWithErrors.has(line))) continue;
    const how = reply.status ? `failed with exit code ${reply.status}` : 'could not be run as it is written';
    return { kind: 'fault', message: `${path}:${line}: this cmdtest-run command ${how}`, output: reply.output };
  }
  return undefined;
}
