import type { Shard } from '../../suite/plan.ts';
import type { Reporter } from '../events.ts';
import type { Output } from '../output.ts';

interface RunFacts {
  /** The working directory, at which ids and relative paths start. */
  readonly cwd: string;
  /** The top of the checkout under GitHub Actions, at which its annotations' paths start. */
  readonly workspace: string | undefined;
  readonly shard: Shard | undefined;
}

export type Format = (output: Output, facts: RunFacts) => Reporter;
