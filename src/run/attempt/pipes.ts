import { waitFor } from '../../process/deadline.ts';
import type { Ending } from '../../process/scope.ts';
import type { Test } from '../../suite/plan.ts';
import { runIn, type AttemptContext } from '../context.ts';
import { LATE_OUTPUT_MS, type Attached, type Marked, type Printed } from './attachment.ts';
import { programOf } from './subject.ts';

/** The plain attachment: `foo.stdin` for input, and a pipe for each stream of output. */
export async function onPipes(
  { subject, stdin, settings }: Test,
  place: AttemptContext,
  marked?: Marked,
): Promise<Attached> {
  const { scratch } = place.ledger;
  const stdout = scratch.capture('stdout', settings.maxOutput);
  const stderr = scratch.capture('stderr', settings.maxOutput);
  const fifo = marked && scratch.path();
  const program = marked && fifo ? marked.program(fifo) : programOf(subject, place);
  const finished = await runIn(place, program, marked ? [stdout] : [stdout, stderr], {
    fifo,
    // Through /dev/stdin a script could write to the file itself.
    stdin: stdin && scratch.copyOf(stdin),
  });

  const soFar = (): Printed => {
    const trouble = stdout.error ?? stderr.error;
    const ending: Ending = trouble === undefined ? finished.ending : { kind: 'cut-short', reason: trouble };
    return { ending, stdout: stdout.content(), stderr: stderr.content() };
  };
  return {
    ending: finished.ending,
    printed: () => (finished.isHeld() ? waitFor(() => !finished.isHeld(), LATE_OUTPUT_MS).then(soFar) : soFar()),
    printedLate: () => stderr.late ?? stdout.late,
    stopListening() {
      stdout.seal();
      stderr.seal();
    },
    discard() {
      stdout.discard();
      stderr.discard();
    },
  };
}
