import { NOTHING, type Content } from '../../files/content.ts';
import type { ShellError } from '../../judge/failure.ts';
import { waitFor } from '../../process/deadline.ts';
import type { Program } from '../../process/program.ts';
import type { Ending } from '../../process/scope.ts';
import type { StepResults } from '../../steps/notation.ts';
import type { Stream, Test } from '../../suite/plan.ts';
import { runIn, type AttemptContext } from '../context.ts';
import { programOf } from './program.ts';

/** How long we keep listening for a background child that still holds the script's output. */
export const LATE_OUTPUT_MS = 250;

/** A way to run a test's script and collect its output. It resolves when the script has exited. */
export type ScriptRunner = (test: Test, context: AttemptContext, marked?: MarkedProgram) => Promise<ExitedScript>;

/** A program to run instead of the script, which prints marks between its steps. Its two streams are joined. */
export interface MarkedProgram {
  /** `channel` is a path through which it can write into that stream. */
  program(channel: string): Program;
  /** How each mark starts. A mark ends in a BEL, and must reach `Printed.stdout` at the point where it was printed. */
  readonly mark: Buffer;
}

/** A script that has exited. Its background children may still print. */
export interface ExitedScript {
  /** What was started. */
  readonly program?: Program;
  readonly ending: Ending;
  /** All that has been printed so far. */
  readonly printed: () => Printed | Promise<Printed>;
  readonly stopListening: () => void;
  /** The start of what was printed after `stopListening`. */
  readonly printedLate: () => Buffer | undefined;
  /** Frees the output of a run that will not be judged. */
  readonly discard: () => void;
}

export interface Printed extends Readonly<Record<Stream, Content>> {
  /** It differs from the script's own ending if, say, a background child printed too much. */
  readonly ending: Ending;
  /** All that the script wrote, if `stdout` holds only what stayed visible. */
  readonly sent?: Content;
  /** Set if the script was run step by step. `stdout` is then their transcript. */
  readonly steps?: StepResults;
  /** Set if an earlier release recorded less of stdout. A golden file from then passes, with this note. */
  readonly older?: Pick<Printed, 'stdout' | 'steps'> & { readonly note: string };
  /** Set if the runner has looked for them itself. */
  readonly shellErrors?: readonly ShellError[];
  /** Set if the script asked for the test to be skipped. */
  readonly skipReason?: string;
}

/** For a script that printed nothing that we could see. */
export function withoutOutput(ending: Ending): ExitedScript {
  return {
    ending,
    printed: () => ({ ending, stdout: NOTHING, stderr: NOTHING }),
    printedLate: () => undefined,
    stopListening() {},
    discard() {},
  };
}

/** The usual runner: `foo.stdin` for input, and a pipe for each stream of output. */
export async function onPipes(
  { subject, stdin, settings }: Test,
  context: AttemptContext,
  marked?: MarkedProgram,
): Promise<ExitedScript> {
  const { scratch } = context;
  const stdout = scratch.capture('stdout', settings.maxOutput);
  const stderr = scratch.capture('stderr', settings.maxOutput);
  const fifo = marked && scratch.path();
  const program = marked && fifo ? marked.program(fifo) : programOf(subject, context);
  const finished = await runIn(context, program, marked ? [stdout] : [stdout, stderr], {
    fifo,
    // Through /dev/stdin a script could write to the file itself.
    stdin: stdin && scratch.copyOf(stdin),
  });

  const soFar = (): Printed => {
    const reason = stdout.error ?? stderr.error;
    const ending: Ending = reason === undefined ? finished.ending : { kind: 'cut-short', reason };
    return { ending, stdout: stdout.content(), stderr: stderr.content() };
  };
  return {
    program,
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
