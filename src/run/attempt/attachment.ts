import type { Content } from '../../files/content.ts';
import type { ShellError } from '../../judge/failure.ts';
import type { Program } from '../../process/program.ts';
import type { Ending } from '../../process/scope.ts';
import type { StepResults } from '../../steps/marks.ts';
import type { StartedStep } from '../../steps/notation.ts';
import type { Stream, Test } from '../../suite/plan.ts';
import type { AttemptContext } from '../context.ts';

/** How long we listen on for a background child that holds the script's output. */
export const LATE_OUTPUT_MS = 250;

/** How a script is connected to cmdtest. It runs the script, and resolves when that has exited. */
export type Attachment = (test: Test, place: AttemptContext, marked?: Marked) => Promise<Attached>;

/** A program in the script's place that prints marks between its steps. Both of its streams go into one. */
export interface Marked {
  /** `channel` is a path through which it can write into that stream. */
  program(channel: string): Program;
  /** How each mark starts. It ends in a BEL, and must reach `Printed.stdout` where it came. */
  readonly mark: Buffer;
}

/** A script that has exited. Its background children may still print. */
export interface Attached {
  readonly ending: Ending;
  /** All that has been printed so far, and the ending in the light of that. */
  readonly printed: () => Printed | Promise<Printed>;
  readonly stopListening: () => void;
  /** The start of what came after that. */
  readonly printedLate: () => Buffer | undefined;
  /** Frees the output, for a run that will not be judged. */
  readonly discard: () => void;
}

export interface Printed extends Readonly<Record<Stream, Content>> {
  /** Of a transcript: the steps that were started, and what is unsound about them. */
  readonly steps?: readonly StartedStep[];
  readonly complaints?: readonly ShellError[];
  /** The same step by step, and the name by which the shell goes in its messages. */
  readonly story?: StepResults & { readonly shellName: string };
  /** What a terminal was sent, of which `stdout` is what it shows. */
  readonly sent?: Content;
  readonly ending: Ending;
}
