import type { GoldenUpdate } from '../golden/warnings.ts';
import type { OutputFailure } from '../judge/failure.ts';
import { goldenFilesOf } from '../judge/judge.ts';
import type { Expectation, Observation } from '../judge/observation.ts';
import type { NormaliseContext } from '../normalise/context.ts';
import type { Environment } from '../process/launcher.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { Notice } from '../text/notice.ts';
import type { Attempt, Prepared } from './attempt/request.ts';
import type { ScriptRunner } from './attempt/runner.ts';
import type { AttemptContext } from './context.ts';

/** How a feature takes part in a run. It has only the members that it needs. They are listed in the order of their use. */
export interface Feature {
  /** Before any test runs: throws a UserError if the feature can't work. It gets one test for each set of settings. */
  checkPlan?(tests: readonly Test[], env: Environment): void;
  /** Changes what is asked of each attempt, and may make it more than once. */
  aroundAttempt?(inner: Attempt): Attempt;
  /** Changes the variables or paths of a new context. Unlike the members below, it applies to the once hooks too. */
  adjustContext?(context: AttemptContext): AttemptContext;
  /** Before the setups: acquires what one attempt needs, such as namespaces or a port. */
  prepare?(test: Test, context: AttemptContext): Promise<Prepared>;
  /** Runs the script in its own way. `inner` is the way of the features before it in the table, or else pipes. */
  scriptRunner?(inner: ScriptRunner): ScriptRunner;
  /** Takes the place of `normalise`. */
  readonly normalise?: (observation: Observation, context: NormaliseContext) => Promise<Observation>;
  /** Takes the place of `goldenFilesOf`. */
  readonly expectation?: (test: Test) => Expectation;
  /** Adds to a difference what helps to read it. */
  explain?(failure: OutputFailure, test: Test, observation: Observation): OutputFailure;
  /** Warnings and notes about a golden file that is being accepted. */
  acceptNotices?(update: GoldenUpdate): Notice[];
  /** After the last test. `isWhole` says whether every test of the suites ran. */
  finish?(run: { readonly isWhole: boolean }): Notice[] | Promise<Notice[]>;
}

/** The loaded features that a test, or a suite's once hooks, use. They come in the order of the table. */
export type FeaturesOf = (owner: Test | Suite) => readonly Feature[];

export function expectationOf(test: Test, features: readonly Feature[]): Expectation {
  return features.findLast((feature) => feature.expectation)?.expectation?.(test) ?? goldenFilesOf(test);
}
