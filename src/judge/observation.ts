import type { Tree } from '../compare/tree.ts';
import type { Content } from '../files/content.ts';
import type { StartedStep } from '../steps/notation.ts';
import type { Stream } from '../suite/plan.ts';
import type { Reply } from '../suite/session.ts';
import type { Failure, ShellError } from './failure.ts';

/** What a script printed and left, after the masks and rewrites. */
export interface Output {
  readonly output: Readonly<Record<Stream, Content>>;
  /** DATADIR as the script left it, or why that can't be read. Undefined if nobody asks. */
  readonly tree: Tree | Failure | undefined;
}

/** What a script did. */
export interface Observation extends Output {
  readonly exitCode: number;
  /** Set if the output is a transcript. */
  readonly steps?: readonly StartedStep[];
  /** Set for a session. */
  readonly replies?: readonly Reply[];
  /** Found before the rewrites, which could hide them. */
  readonly complaints: readonly ShellError[];
  /**
   * The same with `$COMMONDIR`, `$HOME` and `$TMPDIR` for those temporary paths, if it holds any. Both forms may match,
   * because a suite's own rewrites, patterns and verify scripts look for the paths themselves.
   */
  readonly named?: Output;
}

/** What an observation is held against: golden files, or another program's run. */
export interface Expectation {
  readonly wantsTree: boolean;
  readonly judge: (observation: Observation) => Failure[] | Promise<Failure[]>;
}
