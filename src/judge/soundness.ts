// The one place that says whether a run is sound: whether it may be recorded, excused, or stand as a reference.
import { isCrash, neverRan } from '../compare/exit-code.ts';
import { excerptOf } from '../files/content.ts';
import type { Failure, Proposal } from './failure.ts';
import type { Observation } from './observation.ts';

/**
 * - `difference`: the program gave a result, and it is not the expected one.
 * - `program`: the program did wrong, and gave no result to record.
 * - `script`: the script could not find the program, or does not parse. That is not the program's fault, but a later try may pass.
 * - `test`: the test could not be carried out, so it says nothing about the program.
 */
type Cause = 'difference' | 'program' | 'script' | 'test';

function causeOf(failure: Failure): Cause {
  switch (failure.kind) {
    case 'output':
      return 'difference';
    case 'exit-code':
      return neverRan(failure.actual) ? 'script' : isCrash(failure.actual) ? 'program' : 'difference';
    case 'hidden-status':
      return neverRan(failure.status) ? 'script' : 'program';
    case 'shell-error':
      return failure.shellError.about === 'crash' ? 'program' : 'script';
    case 'stopped':
      return failure.ending.kind === 'interrupted' ? 'test' : failure.shellError ? 'script' : 'program';
    case 'verify':
      return failure.ending.kind === 'interrupted' ? 'test' : 'program';
    case 'strays':
    case 'unstable':
      return 'program';
    case 'fault':
      return failure.output === undefined ? 'test' : 'program';
    case 'hook':
    case 'unexpected-pass':
    case 'reference':
    case 'suite':
      return 'test';
  }
}

export function isDifference(failure: Failure): boolean {
  return causeOf(failure) === 'difference';
}

/** What may be recorded of a run with these failures: all of its differences, or if it is broken nothing. */
export function recordable(failures: readonly Failure[]): Proposal[] {
  const proposals = failures.flatMap((failure) =>
    isDifference(failure) && 'proposal' in failure ? (failure.proposal ?? []) : [],
  );
  return proposals.length === failures.length ? proposals : [];
}

/** Whether the program did wrong, as opposed to the test around it. Only that is excused. */
export function isAboutTheProgram(failure: Failure): boolean {
  return ['difference', 'program'].includes(causeOf(failure));
}

/** Whether running the script again could put it right. */
export function mayPassLater(failure: Failure): boolean {
  return causeOf(failure) !== 'test';
}

/** For a run that has no expectation of its own, such as the reference's: why its result can't be relied on. */
export function whyUnsound({ exitCode, output, tree, shellErrors: [shellError] }: Observation): Failure[] {
  if (tree && 'kind' in tree) return [tree];
  if (!isCrash(exitCode)) return shellError ? [{ kind: 'shell-error', shellError, golden: undefined }] : [];
  const shown = { stdout: excerptOf(output.stdout), stderr: excerptOf(output.stderr) };
  return [{ kind: 'stopped', ending: { kind: 'exited', code: exitCode }, output: shown }];
}
