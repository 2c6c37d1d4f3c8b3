import type { Environment } from '../process/launcher.ts';
import type { ErrorHint } from '../report/hints.ts';
import type { Feature } from '../run/feature.ts';
import type { FeatureFile } from '../suite/feature-files.ts';
import type { Suite, Test } from '../suite/plan.ts';
import type { TestSettings } from '../suite/settings.ts';

/** What is known of a feature without loading it. It is part of every run, so it must import nothing large. */
export interface FeatureEntry {
  /** A suite stands for its once hooks. */
  isUsedBy(owner: Test | Suite): boolean;
  /** Called once in a run, and only if a test of the plan uses the feature. */
  load(): Promise<Feature>;
  /** A file of its own that a test can have, such as `foo.keys`. */
  readonly file?: FeatureFile;
  /** Advice for failures that the feature may have caused, or could prevent. */
  readonly hints?: readonly ErrorHint[];
  /** Advice before a run, for tests with these settings. It is asked whether or not they use the feature. */
  notesOn?(settings: TestSettings, env: Environment): string[];
  /** Tells the user of --debug how their shell differs from a real run. */
  readonly debugNote?: string;
  /** Whether the script reads from a terminal, where there is no `foo.stdin`. */
  readonly readsTerminal?: boolean;
}
