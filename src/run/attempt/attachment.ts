import type { Content } from '../../files/content.ts';
import type { Ending } from '../../process/scope.ts';
import type { Stream, Test } from '../../suite/plan.ts';
import type { Place } from '../place.ts';

/** How a script is connected to cmdtest. It runs the script, and resolves when that has exited. */
export type Attachment = (test: Test, place: Place) => Promise<Attached>;

/** A script that has exited. Its background children may still print. */
export interface Attached {
  readonly ending: Ending;
  /** All that has been printed so far, and the ending in the light of that. */
  printed(): Printed | Promise<Printed>;
  stopListening(): void;
  /** The start of what came after that. */
  readonly printedLate: () => Buffer | undefined;
  /** Frees the output, for a run that will not be judged. */
  discard(): void;
}

export interface Printed extends Readonly<Record<Stream, Content>> {
  readonly ending: Ending;
}
