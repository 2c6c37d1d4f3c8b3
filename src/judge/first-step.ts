import { TEXT_LIMIT } from '../compare/limits.ts';
import { sliceOf } from '../files/content.ts';
import { stepAfter } from '../steps/notation.ts';
import type { Test } from '../suite/plan.ts';
import { decodeBytes } from '../text/bytes.ts';
import type { Failure } from './failure.ts';
import type { Observation } from './observation.ts';

/** Adds to a transcript's difference the step in which it starts. */
export function withFirstStep(
  failures: readonly Failure[],
  { subject }: Test,
  { steps, output }: Observation,
): Failure[] {
  return failures.map((failure) => {
    if (!steps || subject.kind !== 'script' || failure.kind !== 'output' || failure.part !== 'stdout') return failure;
    const { proposal, difference } = failure;
    // For a pattern, the diff counts the lines of the new pattern.
    const content = proposal && proposal.part !== 'after' ? proposal.content : output.stdout;
    const lines = decodeBytes(sliceOf(content, 0, TEXT_LIMIT)).split('\n');
    const step = stepAfter(lines, linesUpToChange(decodeBytes(difference.text), lines), steps);
    return step ? { ...failure, step: `${subject.path}:${step.line}` } : failure;
  });
}

/** How many lines of the new side lead up to the first change, with the one that is at fault. */
function linesUpToChange(diff: string, lines: readonly string[]): number {
  const [, start, context = '', change = ''] =
    /^@@ -\S+ \+(\d+)\S* @@\n((?: .*\n){0,3})([-+].*)/m.exec(diff.replace(/[\r\u2028\u2029]/g, '')) ?? [];
  if (start === undefined) return lines.findIndex((line) => line.includes('\0')) + 1;
  const same = Math.max(Number(start) - 1, 0) + context.split('\n').length - 1;
  // Where output is missing, the line that comes instead is already the next command.
  return change.startsWith('-') && !change.startsWith('-$ ') ? same : same + 1;
}
