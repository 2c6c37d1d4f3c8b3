import type { DiffSection } from '../compare/diff-sections.ts';
import type { Difference } from '../compare/difference.ts';
import type { Tree } from '../compare/tree.ts';
import type { Content } from '../files/content.ts';
import { codeOf } from '../files/errors.ts';
import type { Ending } from '../process/scope.ts';
import type { Stray } from '../process/strays.ts';
import type { Golden, Part, Stream } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';

/** What a golden file or tree would have to hold for the test to pass. */
export type Proposal = {
  readonly golden: Golden;
  /** How it differs from what is there now. The -diff file is made from this. */
  readonly sections?: readonly DiffSection[];
  /** To print if it is accepted. */
  readonly warnings?: readonly string[];
  /** Set for a pattern that was learnt. */
  readonly learnt?: {
    /** The lines with new wildcards. */
    readonly lines: readonly string[];
    /** The lines that were the same in every run, but look like measurements. */
    readonly measurements: readonly string[];
    /** The plain file that it replaces. */
    readonly replaces: string | undefined;
  };
} & (
  { readonly part: Exclude<Part, 'after'>; readonly content: Content } | { readonly part: 'after'; readonly tree: Tree }
);

/** What a wrong output and a wrong exit code have in common. */
interface Mismatch {
  /** The file that holds the expectation. Undefined under --against. */
  readonly golden: string | undefined;
  /** What would make the test pass. soundness.ts decides whether it may be recorded. */
  readonly proposal?: Proposal;
  /** Why accepting is impossible, or would not help. */
  readonly refusal?: string;
  /** Set if other tries gave other results. It leaves evidence, but --accept would not record it. */
  readonly isUnsteady?: boolean;
}

/** Output, or a tree, that is not as expected. */
export interface OutputFailure extends Mismatch {
  readonly kind: 'output';
  readonly part: Exclude<Part, 'exit'>;
  readonly difference: Difference;
  /** The two texts, for a feature that explains differences. They are dropped when the attempt ends. */
  readonly compared?: { readonly expected: Buffer; readonly actual: Buffer };
  /** The first step that differs, as `FILE:LINE`. */
  readonly step?: string;
}

/** A sign that the shell could not run the script as written: one of its messages, or the status of a step. */
export interface ShellError {
  readonly about: 'command' | 'syntax' | 'crash';
  readonly stream: Stream;
  /** The message without the script's name and line, or `[N]`. */
  readonly text: string;
  /** Set if the sign is a step's status. */
  readonly status?: number;
  /** The step in which it happened: its `$ ` line in a transcript, and its line in the script. */
  readonly step?: { readonly heading: string; readonly line: number };
  /** It was cleared off a terminal's screen, so no golden file can expect it. */
  readonly isErased?: boolean;
}

/** One way in which a test failed. */
export type Failure =
  | OutputFailure
  | (Mismatch & { readonly kind: 'exit-code'; readonly expected: number; readonly actual: number })
  /** A step failed, and the pattern has only a wildcard where its status should be. */
  | { readonly kind: 'hidden-status'; readonly status: number; readonly message: string; readonly output: Buffer }
  /** `golden` is the file that would have to expect it. */
  | {
      readonly kind: 'shell-error';
      readonly shellError: ShellError;
      readonly golden: string | undefined;
      readonly script?: string;
    }
  /** The result is not one to record, because another run would not give it. */
  | { readonly kind: 'unstable'; readonly message: string; readonly advice: string }
  /** The script did not get to its end. `shellError` is what the shell had said by then, if that was not expected. */
  | {
      readonly kind: 'stopped';
      readonly ending: Ending;
      readonly output: Readonly<Record<Stream, Buffer>>;
      readonly shellError?: ShellError;
    }
  | {
      readonly kind: 'hook' | 'verify';
      readonly hook: string;
      readonly path?: string;
      readonly ending: Ending;
      readonly output: Buffer;
    }
  | { readonly kind: 'strays'; readonly strays: readonly Stray[] }
  /** The test's files are wrong, or can't be read or written. With `output`, the fault is in what the program printed. */
  | {
      readonly kind: 'fault';
      readonly message: string;
      readonly output?: Buffer;
      readonly errorCode?: string;
      readonly orphans?: readonly string[];
    }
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
  if (error instanceof UserError) return { kind: 'fault', message: error.message, errorCode: codeOf(error.cause) };
  throw error;
}

/** The golden file that a failure is a difference from, if it is one. */
export function partOf(failure: Failure): Part | undefined {
  return failure.kind === 'output' ? failure.part : failure.kind === 'exit-code' ? 'exit' : undefined;
}

type Found = Failure | readonly Failure[] | undefined;

/** Makes every check, even if an earlier one throws. */
export async function failuresOf(checks: readonly (() => Found | Promise<Found>)[]): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const check of checks) {
    try {
      failures.push(...[(await check()) ?? []].flat());
    } catch (error) {
      failures.push(faultFrom(error));
    }
  }
  return failures;
}
