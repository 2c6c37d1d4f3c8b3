import { basename, dirname, resolve } from 'node:path';
import type { Tolerance } from '../compare/tolerances.ts';
import type { ExpectedStep } from '../steps/expected.ts';
import type { Step } from '../steps/notation.ts';

/** A document that is its own script and golden file: commands, each followed by what it should print. */
export interface Session {
  /** As the user spelled it. */
  readonly path: string;
  /** As it was when it was read. */
  readonly bytes: Buffer;
  readonly steps: readonly SessionStep[];
  /** The shell and its flags. */
  readonly shell: readonly string[];
  /** Set if it is to be run as cram would, with the commands as the shell's input. */
  readonly cram?: CramSettings;
  /** The document as it would be after these results, with what still matches kept. Undefined if all of it does. */
  revise(replies: readonly Reply[], allowance: Tolerances): Revision | undefined;
  /** What the document says that a step prints. */
  expectationOf(index: number): ExpectedStep;
  /** For -v: says what was run and what wasn't, given the number of steps that were started. */
  readonly describeRun?: (started: number) => string;
}

export interface SessionStep extends Step {
  /** Set for code that readers don't see. It must succeed, and its output is not compared. */
  readonly isHidden?: boolean;
}

export interface CramSettings {
  readonly env: Readonly<Record<string, string>>;
  readonly indent: number;
  /** For dune's `NAME.t/run.t`, the absolute path of `NAME.t`. The commands start in a copy of it. */
  readonly fixtures: string | undefined;
}

/** The absolute path of the directory, if this file is the `run.t` of one of dune's directory tests. */
export function directoryTestOf(path: string): string | undefined {
  const directory = dirname(resolve(path));
  return basename(path) === 'run.t' && directory.endsWith('.t') ? directory : undefined;
}

/** What stands in a reply's `output` for the directory of a cram file, and for its name alone. Both become globs. */
export const CRAM_DIRECTORY = { path: '$TMPDIR/cramtests-XXXXXXXX', name: 'cramtests-XXXXXXXX' };

/** What came of one step. There is one more, for what was printed after the last. */
export interface Reply {
  /** After the masks and rewrites. */
  readonly output: Buffer;
  /** The same, but with the temporary paths as they are. A wildcard may look for those. */
  readonly unnamed: Buffer;
  /** Undefined if the shell ended in this step. */
  readonly status: number | undefined;
  /** The same reply as 1.1.0 normalised it, if that may differ. A document that matches it still passes. */
  readonly older?: Reply;
}

/** A step's reply, followed by what was printed after it. */
export function joinReplies(reply: Reply, afterwards: Reply): Reply {
  return {
    output: Buffer.concat([reply.output, afterwards.output]),
    unnamed: Buffer.concat([reply.unnamed, afterwards.unnamed]),
    status: reply.status,
    older: reply.older && joinReplies(reply.older, afterwards.older ?? afterwards),
  };
}

export interface Tolerances {
  readonly ignore: readonly Tolerance[];
  readonly tolerance: number | undefined;
}

export interface Revision {
  readonly bytes: Buffer;
  /** The two versions as plain UTF-8, for a diff. */
  readonly before: Buffer;
  readonly after: Buffer;
  /** The indexes of the steps that differ. */
  readonly changed: readonly number[];
  /** Why it must not be accepted, if it must not. */
  readonly flaw?: string;
  /** What may have gone wrong, to show under the diff. */
  readonly explanation?: string;
  /** To print if it is accepted. */
  readonly warnings?: readonly string[];
}
