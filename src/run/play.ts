import { now, waitFor } from '../process/deadline.ts';
import type { Test } from '../suite/plan.ts';
import type { Execution } from './execution.ts';
import type { Finding } from './judge/finding.ts';
import { faultFrom, isAboutTheProgram, type Failure } from './outcome.ts';
import { ScriptRun, type Observation } from './script.ts';
import { programOf } from './subject.ts';
import { verify } from './verify.ts';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;

/** What a script's result is held against. */
export interface Examiner {
  readonly wantsTree: boolean;
  readonly judge: (observation: Observation) => Finding[] | Promise<Finding[]>;
}

interface Played {
  readonly script: ScriptRun;
  /** What the verify script had against it. */
  readonly objection: Failure | undefined;
}

/** Runs the script and, while its files and servers are still there, the verify script. --eventually repeats both. */
export async function play(
  test: Test,
  execution: Execution,
  examiner: Examiner,
  running?: Promise<ScriptRun>,
): Promise<Played> {
  const limit = now() + test.settings.eventuallyMs;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    const script = await (running ??
      ScriptRun.start(test, programOf(test.subject, execution), execution, examiner.wantsTree));
    running = undefined;
    const path = test.trustsExitCode && script.succeeded ? undefined : test.verify;
    const objection = path === undefined ? undefined : await objectionTo(script, path, execution);
    const played = { script, objection };
    if (now() >= limit || !(await isWorthRepeating(played, examiner))) return played;
    if (await waitFor(() => execution.interrupted, Math.min(pauseMs, limit - now()))) return played;
    script.discard();
  }
}

/** A script that has no result to verify will say why when it is observed again. */
async function objectionTo(script: ScriptRun, path: string, execution: Execution): Promise<Failure | undefined> {
  const observation = await script.observe().catch(faultFrom);
  return 'kind' in observation ? undefined : verify(path, observation, execution);
}

async function isWorthRepeating({ script, objection }: Played, examiner: Examiner): Promise<boolean> {
  const observation = await script.observe().catch(faultFrom);
  const failures =
    'kind' in observation ? [observation] : (await examiner.judge(observation)).map(({ failure }) => failure);
  if (objection) failures.push(objection);
  return failures.length > 0 && failures.every(isAboutTheProgram);
}
