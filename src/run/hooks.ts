import { decodeBytes } from '../text/bytes.ts';
import type { Execution } from './execution.ts';
import type { Failure } from './outcome.ts';

/** The exit code by which a setup asks for a skip, as in Automake. */
const SKIP_CODE = 77;

/** Why what was set up for can't go ahead. */
export type Obstacle =
  { readonly kind: 'skip'; readonly reason: string } | { readonly kind: 'failure'; readonly failure: Failure };

/** Runs setups until one does not succeed. */
export async function runSetups(paths: readonly string[], execution: Execution): Promise<Obstacle | undefined> {
  for (const path of paths) {
    const failure = await execution.runHook(path);
    if (failure === undefined) continue;
    const skips = failure.kind === 'hook' && failure.ending.kind === 'exited' && failure.ending.code === SKIP_CODE;
    if (!skips) return { kind: 'failure', failure };
    const lastLine = decodeBytes(failure.output).trimEnd().split('\n').at(-1)?.trim();
    return { kind: 'skip', reason: lastLine || `${failure.hook} exited with ${SKIP_CODE}` };
  }
  return undefined;
}

/** Runs every teardown, whatever became of the one before. */
export async function runTeardowns(paths: readonly string[], execution: Execution): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const path of paths) {
    const failure = await execution.runHook(path, { cleansUp: true });
    if (failure) failures.push(failure);
  }
  return failures;
}
