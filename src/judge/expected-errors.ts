// A test may be about a missing command or a crash. Then its golden files say so, and the shell's error is no failure.
import { readStart } from '../files/content.ts';
import { expects, parseTranscript } from '../steps/expected.ts';
import type { Golden, Test } from '../suite/plan.ts';
import { decodeTyped } from '../text/typed-text.ts';
import { MIB } from '../text/units.ts';
import { partOf, type Failure, type ShellError } from './failure.ts';

/** An error of the shell that the golden files don't expect. `failures` are the run's other ones. */
export function unexpectedShellError(
  { golden, verify, subject }: Test,
  errors: readonly ShellError[],
  failures: readonly Failure[],
): Failure | undefined {
  const isExpected = (error: ShellError): boolean => {
    const { stream, text, step, status, isErased } = error;
    if (isErased) return false;
    // A rewrite may have removed a message on purpose, but then the rest of the output must be right.
    if (golden[stream].source === undefined)
      return status === undefined && verify === undefined && failures.length === 0;
    if (!failures.some((failure) => partOf(failure) === stream || failure.kind === 'hidden-status')) return true;
    const times = step ? errors.filter((each) => each.text === text && each.step?.heading === step.heading).length : 1;
    return timesExpected(error, golden[stream]) >= times;
  };
  const unexpected = errors.filter((each) => !isExpected(each));
  // --xfail excuses a crash, so a crash is reported only if there is no other error.
  const shellError = unexpected.find(({ about }) => about !== 'crash') ?? unexpected[0];
  if (!shellError) return undefined;
  const { source, target } = golden[shellError.stream];
  const script = subject.kind === 'script' ? subject.path : undefined;
  return { kind: 'shell-error', shellError, golden: shellError.isErased ? undefined : (source ?? target), script };
}

/** How often a golden file expects an error. That of a step counts only under the step's own command. */
export function timesExpected(error: Pick<ShellError, 'text' | 'status' | 'step'>, { source }: Golden): number {
  const text = source === undefined ? '' : decodeTyped(readStart(source, 16 * MIB));
  if (!error.step) return text.includes(error.text) ? 1 : 0;
  return (parseTranscript(text).get(error.step.heading) ?? []).filter((step) => expects(step, error)).length;
}
