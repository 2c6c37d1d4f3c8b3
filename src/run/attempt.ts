import { copyInto } from '../files/copy.ts';
import { trying } from '../files/errors.ts';
import { PLACEHOLDER } from '../golden/read-tree.ts';
import type { Test } from '../suite/plan.ts';
import type { Listener } from './events.ts';
import type { Execution } from './execution.ts';
import { runSetups, runTeardowns, type Obstacle } from './hooks.ts';
import type { Finding } from './judge/finding.ts';
import { faultFrom, type Failure } from './outcome.ts';
import { play, type Examiner } from './play.ts';
import type { ScriptRun } from './script.ts';

export interface Attempt {
  readonly findings: readonly Finding[];
  /** Set if a setup asked for a skip. */
  readonly skipReason: string | undefined;
}

/** One go at a test: its setups, its script, the teardowns that match the setups that were begun, and the comparison. */
export async function attempt(
  test: Test,
  execution: Execution,
  examiner: Examiner,
  emit: Listener,
  running?: Promise<ScriptRun>,
): Promise<Attempt> {
  const findings: Finding[] = [];
  const otherFailures: Failure[] = [];
  const noteFault = (error: unknown): undefined => void findings.push({ failure: faultFrom(error) });

  // Most tests have no hooks, and would pay for each `await`.
  const { sharedHooks: shared, ownHooks: own } = test;
  let obstacle: Obstacle | undefined = copyBefore(test, execution);
  if (!obstacle && shared.setups.length > 0) obstacle = await runSetups(shared.setups, execution);
  if (!obstacle) {
    if (own.setups.length > 0) obstacle = await runSetups(own.setups, execution);
    const played = obstacle ? undefined : await play(test, execution, examiner, running).catch(noteFault);
    if (played?.objection) otherFailures.push(played.objection);
    if (own.teardowns.length > 0) otherFailures.push(...(await runTeardowns(own.teardowns, execution)));
    const observation = await played?.script.observe().catch(noteFault);
    played?.script.stopListening();
    if (observation) findings.push(...(await examiner.judge(observation)));
  }
  if (shared.teardowns.length > 0) otherFailures.push(...(await runTeardowns(shared.teardowns, execution)));
  otherFailures.push(...(await execution.endProcesses(emit)));

  if (obstacle?.kind === 'failure') findings.push({ failure: obstacle.failure });
  for (const failure of otherFailures) findings.push({ failure });
  return { findings, skipReason: obstacle?.kind === 'skip' ? obstacle.reason : undefined };
}

function copyBefore({ before }: Test, { place }: Execution): Obstacle | undefined {
  if (before === undefined) return undefined;
  try {
    trying(`copy ${before} into DATADIR`, () => copyInto(before, place.dataDir, (name) => name !== PLACEHOLDER));
    return undefined;
  } catch (error) {
    return { kind: 'failure', failure: faultFrom(error) };
  }
}
