import type { SourceLocation } from './document.ts';

// The model that readers produce from documents. The writer of test directories depends on nothing else of theirs.

/** The scenarios that become one test directory. */
export interface ScenarioSuite {
  /** The document, or the first of several. */
  readonly file: string;
  readonly scenarios: readonly Scenario[];
  /** The file in share/ that every script sources first. Without one, they are plain scripts to run back to back. */
  readonly library: string | undefined;
  /** The other files of share/, and check.cjs, that go into its lib/. */
  readonly support: readonly string[];
  /** Lines of sh for lib/settings.sh. */
  readonly settings: readonly string[];
  /** Lines for .cmdtestrc. */
  readonly options: readonly string[];
  /** Each scenario uses the files that earlier ones left, so they share a DATADIR, and run in order in one shard. */
  readonly keepsOrder?: boolean;
  /** Further files, by their paths in the directory. */
  readonly files: ReadonlyMap<string, string>;
  /** Lines of sh for setup-once and teardown-once. */
  readonly once?: { readonly setup?: readonly string[]; readonly teardown?: readonly string[] };
  /** The user's own paths that steps overwrite or delete. */
  readonly overwrittenPaths?: readonly string[];
  /** Lines for --explain about the document as a whole, such as the files that it is made of. */
  readonly describe?: () => readonly string[];
}

export interface Scenario {
  readonly title: string;
  /** The title with its markup, if it has any. That selects the scenario too. */
  readonly writtenTitle?: string;
  readonly location: SourceLocation;
  readonly steps: readonly Step[];
  /** Steps that run first. If one fails, the scenario is skipped, or fails if they are `required`. */
  readonly assumptions?: { readonly steps: readonly Step[]; readonly required: boolean };
  /** Steps that run last, even if earlier steps failed. */
  readonly cleanups?: readonly Step[];
  /** Lines of sh before its first step. */
  readonly opening?: readonly string[];
  readonly stdin?: string;
  /** Lines for its options file. */
  readonly options?: readonly string[];
  /** Scenarios of the same suite that must pass first. */
  readonly needs?: readonly Scenario[];
  /** Why it will not run. */
  readonly skip?: string;
}

export interface Step extends Action {
  readonly location: SourceLocation;
  /** As written, with its keyword. */
  readonly text: string;
}

export interface Action {
  /** How it was understood, for --explain. */
  readonly meaning: string;
  /** The lines of sh that carry it out. */
  readonly code: string;
}

export const NO_STEPS = 'it has no steps';

export function allSteps({ assumptions, steps, cleanups = [] }: Scenario): Step[] {
  return [...(assumptions?.steps ?? []), ...steps, ...cleanups];
}

export function runsBackToBack({ library }: ScenarioSuite): boolean {
  return library === undefined;
}
