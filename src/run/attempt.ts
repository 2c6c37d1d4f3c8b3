import type { Test } from '../suite/plan.ts';
import type { Listener } from './events.ts';
import type { Execution } from './execution.ts';
import { runSetups, runTeardowns, type Obstacle } from './hooks.ts';
import { judge, type Finding } from './judge.ts';
import { faultFrom, type Failure } from './outcome.ts';
import { ScriptRun } from './script.ts';

export interface Attempt {
  readonly findings: readonly Finding[];
  /** Set if a setup asked for a skip. */
  readonly skipReason: string | undefined;
}

/** One go at a test: its setups, its script, the teardowns that match the setups that were begun, and the comparison. */
export async function attempt(test: Test, execution: Execution, emit: Listener): Promise<Attempt> {
  const findings: Finding[] = [];
  const cleanUpFailures: Failure[] = [];
  const noteFault = (error: unknown): undefined => void findings.push({ failure: faultFrom(error) });

  let obstacle: Obstacle | undefined = await runSetups(test.sharedHooks.setups, execution);
  if (!obstacle) {
    obstacle = await runSetups(test.ownHooks.setups, execution);
    const script = obstacle ? undefined : await ScriptRun.start(test, execution).catch(noteFault);
    cleanUpFailures.push(...(await runTeardowns(test.ownHooks.teardowns, execution)));
    if (script) await conclude(test, script, findings).catch(noteFault);
  }
  cleanUpFailures.push(...(await runTeardowns(test.sharedHooks.teardowns, execution)));
  cleanUpFailures.push(...(await execution.endProcesses(emit)));

  if (obstacle?.kind === 'failure') findings.push({ failure: obstacle.failure });
  for (const failure of cleanUpFailures) findings.push({ failure });
  return { findings, skipReason: obstacle?.kind === 'skip' ? obstacle.reason : undefined };
}

async function conclude(test: Test, script: ScriptRun, findings: Finding[]): Promise<void> {
  await script.stopListening();
  const observed = script.observe();
  findings.push(...('kind' in observed ? [{ failure: observed }] : await judge(test, observed)));
}
