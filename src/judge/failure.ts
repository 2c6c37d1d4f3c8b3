import type { Difference } from '../compare/difference.ts';
import type { Proposal } from '../golden/evidence.ts';
import type { Ending } from '../process/scope.ts';
import type { Stray } from '../process/strays.ts';
import type { Part, Stream } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';

/** What the two kinds of difference from an expectation have in common. */
interface Mismatch {
  /** The file that was differed from, or undefined where the expectation came from --against. */
  readonly golden: string | undefined;
  /** What would put it right. Whether that may be recorded is for soundness.ts to say. */
  readonly proposal?: Proposal;
  /** Why accepting is impossible, or would not help. */
  readonly refusal?: string;
  /** In a transcript, the first step that differs, as `FILE:LINE`. */
  readonly step?: string;
}

/** A line in which the shell that runs a script says that it could not. */
export interface ShellError {
  readonly about: 'command' | 'syntax' | 'crash';
  readonly stream: Stream;
  /** Without the script's name and line. */
  readonly text: string;
  /** In a transcript, whose `[N]` is a complaint too: the step's first line there, and its line in the script. */
  readonly step?: { readonly heading: string; readonly line: number };
  /** It was cleared off a terminal's screen, so no golden file can expect it. */
  readonly isErased?: boolean;
}

/** One way in which a test failed. */
export type Failure =
  | (Mismatch & { readonly kind: 'output'; readonly part: Stream | 'after'; readonly difference: Difference })
  | (Mismatch & { readonly kind: 'exit-code'; readonly expected: number; readonly actual: number })
  /** `golden` is the file that would have to expect it. */
  | {
      readonly kind: 'complaint';
      readonly complaint: ShellError;
      readonly golden: string | undefined;
      readonly script?: string;
    }
  /** The result is not one to record, because another run would not give it. */
  | { readonly kind: 'unstable'; readonly message: string; readonly advice: string }
  /** The script did not get to its end. `complaint` is what the shell had said by then, if that was not expected. */
  | {
      readonly kind: 'stopped';
      readonly ending: Ending;
      readonly output: Readonly<Record<Stream, Buffer>>;
      readonly complaint?: ShellError;
    }
  | { readonly kind: 'hook' | 'verify'; readonly hook: string; readonly ending: Ending; readonly output: Buffer }
  | { readonly kind: 'strays'; readonly strays: readonly Stray[] }
  /** The test's files are wrong, or can't be read or written. With `output`, it is that which can't be read. */
  | { readonly kind: 'fault'; readonly message: string; readonly output?: Buffer }
  | { readonly kind: 'unexpected-pass'; readonly reason: string }
  /** Under --against, the run with the reference was broken. */
  | { readonly kind: 'reference'; readonly cause: Failure }
  /** The same for all the tests of a suite. */
  | { readonly kind: 'suite'; readonly cause: Failure };

/** Carries a failure out of the steps that can't go on after it. */
export class FailureError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.kind);
    this.failure = failure;
  }
}

/** A user's error fails the test at hand and no other. Anything else is our own bug, and is thrown on. */
export function faultFrom(error: unknown): Failure {
  if (error instanceof FailureError) return error.failure;
  if (error instanceof UserError) return { kind: 'fault', message: error.message };
  throw error;
}

/** The golden file that a failure is a difference from, if it is one. */
export function partOf(failure: Failure): Part | undefined {
  return failure.kind === 'output' ? failure.part : failure.kind === 'exit-code' ? 'exit' : undefined;
}

type Check = () => Failure | undefined | Promise<Failure | undefined>;

/** Makes every check, whatever becomes of the others. */
export async function failuresOf(checks: readonly Check[]): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const check of checks) {
    try {
      const failure = await check();
      if (failure) failures.push(failure);
    } catch (error) {
      failures.push(faultFrom(error));
    }
  }
  return failures;
}
