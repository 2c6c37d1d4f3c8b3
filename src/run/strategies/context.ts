import { sliceOf } from '../../files/content.ts';
import type { Failure } from '../../judge/failure.ts';
import type { Scratch } from '../../process/scratch.ts';
import type { Attempt } from '../attempt/request.ts';
import type { RunServices } from '../context.ts';
import type { Feature } from '../feature.ts';
import type { AttemptResult } from '../results.ts';

/** What the strategies of one test work with. */
export interface StrategyContext {
  readonly attempt: Attempt;
  readonly features: readonly Feature[];
  /** Holds the output of the attempts, until it is cleared. */
  readonly scratch: Scratch;
  readonly services: RunServices;
}

/** Runs the test once more, with the strategies that lie inside the caller's. */
export type RunAgain = () => Promise<AttemptResult>;

/** Reads large proposals into memory, because the next run removes the files that hold them. */
export function inMemory(failures: readonly Failure[]): Failure[] {
  return failures.map((failure) => {
    const proposal = 'proposal' in failure ? failure.proposal : undefined;
    if (!proposal || proposal.part === 'after' || Buffer.isBuffer(proposal.content)) return failure;
    return { ...failure, proposal: { ...proposal, content: sliceOf(proposal.content) } };
  });
}
