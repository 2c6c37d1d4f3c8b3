import type { Tree } from '../compare/tree.ts';
import type { Content } from '../files/content.ts';
import type { Stream } from '../suite/plan.ts';
import type { Failure } from './failure.ts';

/** What a script did, after the masks and rewrites. */
export interface Observation {
  readonly output: Readonly<Record<Stream, Content>>;
  readonly exitCode: number;
  /** DATADIR as the script left it, or why that can't be read. Undefined if nobody asks. */
  readonly tree: Tree | Failure | undefined;
}

/** What an observation is held against: golden files, or another program's run. */
export interface Expectation {
  readonly wantsTree: boolean;
  readonly judge: (observation: Observation) => Failure[] | Promise<Failure[]>;
}
