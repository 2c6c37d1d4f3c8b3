// What strategies and features know of an attempt. attempt.ts carries it out.
import type { Failure } from '../../judge/failure.ts';
import type { Expectation, Observation } from '../../judge/observation.ts';
import type { Test } from '../../suite/plan.ts';
import type { AttemptContext } from '../context.ts';
import type { SetupFailure } from '../hooks.ts';
import type { AttemptResult } from '../results.ts';
import type { ExitedScript, ScriptRunner } from './runner.ts';

/** What a strategy asks for when it wants a test to be run once. */
export interface AttemptRequest {
  readonly test: Test;
  readonly expectation: Expectation;
  readonly isReference?: boolean;
  readonly isInteractive?: boolean;
  /** Changes the context before the features do. */
  readonly adjustContext?: (context: AttemptContext) => AttemptContext;
  /** Called after the `prepare` of each feature. */
  readonly prepare?: (test: Test, context: AttemptContext) => Promise<Prepared>;
  /** Replaces the runner that the test's features would give. */
  readonly runner?: ScriptRunner;
  /** Decides when and how often the script runs between the setups and the teardowns. Without it, it runs once. */
  readonly scheduleScript?: (runScript: () => Promise<ScriptRun>, context: AttemptContext) => Promise<ScriptRun>;
}

/** Runs a test once from scratch. It is all that a strategy knows of how that is done. */
export type Attempt = (request: AttemptRequest) => Promise<AttemptResult>;

/** One run of the script and the verify script. */
export interface ScriptRun extends Pick<ExitedScript, 'stopListening' | 'printedLate' | 'discard'> {
  readonly observe: () => Promise<Observed>;
  readonly verifyFailure: Failure | undefined;
}

/** What a script has done so far, or why there is nothing to judge, as after a timeout. */
export type Observed = { readonly kind: 'observed'; readonly observation: Observation } | SetupFailure;

/** What a feature holds for one attempt. */
export interface Prepared {
  /** The context for the rest of the attempt. */
  readonly context: AttemptContext;
  /** Called after the setups. */
  start?(): Promise<SetupFailure | undefined>;
  /** Called after the script and the verify script, and before the teardowns. */
  stop?(): Promise<Failure[]>;
  /** Set if it has failed the attempt. Processes that it left running then need no message of their own. */
  readonly hasFailed?: boolean;
  /** Called when all the attempt's processes have ended. */
  release?(): void;
}
