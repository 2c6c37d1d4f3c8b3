import type { DataFormat } from '../compare/data/formats.ts';
import type { Mask } from '../compare/masks/names.ts';
import type { Substitution } from '../compare/parse-substitution.ts';
import type { Tolerance } from '../compare/tolerances.ts';

/** What may differ from test to test. */
export interface TestSettings {
  readonly command: string | undefined;
  /** Undefined unless the user set it. See `timeoutOf`. */
  readonly timeoutMs: number | undefined;
  readonly maxOutput: number;
  readonly failOnLeak: boolean;
  /** False only if --no-cd-datadir was given. */
  readonly cdDatadir: boolean | undefined;
  readonly keep: boolean;
  /** Of a suite: no two of its tests at once. Of a test: nothing beside it. */
  readonly serial: boolean;
  readonly locks: readonly string[];
  readonly tty: { readonly columns: number; readonly rows: number; readonly color: boolean } | undefined;
  readonly server: string | undefined;
  readonly fakes: readonly Fake[];
  /** Whether faked commands go to the real programs. */
  readonly record: boolean;
  readonly isolate: readonly ('net' | 'files')[];
  readonly transcript: boolean;
  /** The command line that runs a script without a `#!` line. */
  readonly shell: readonly string[] | undefined;
  readonly masks: readonly Mask[];
  readonly replacements: readonly Substitution[];
  readonly filter: string | undefined;
  readonly ignore: readonly Ignorable[];
  readonly ignoredFiles: readonly string[];
  readonly tolerance: number | undefined;
  readonly compare: DataFormat | undefined;
  /** The command line under which $COMMAND runs. */
  readonly wrap: readonly string[] | undefined;
  readonly against: string | undefined;
  /** The directory for coverage data. */
  readonly coverage: string | undefined;
  readonly env: readonly Variable[];
  readonly paths: readonly string[];
  readonly hermetic: boolean;
  /** The reason, which may be empty. */
  readonly skip: string | undefined;
  readonly xfail: string | undefined;
  readonly only: boolean;
  readonly tags: readonly string[];
  readonly needs: readonly Need[];
  readonly order: 'first' | 'last' | undefined;
  readonly each: readonly string[];
  /** What the names of the inputs' golden files end in, such as `.out` or `_results.txt`. */
  readonly golden: string | undefined;
  readonly variants: readonly Variant[];
  /** The last wins. */
  readonly platforms: readonly string[];
  readonly repeat: number;
  readonly retries: number;
  readonly eventuallyMs: number;
}

/** What --ignore takes besides the tolerances for text. `files` is for --against: it leaves DATADIR out of the comparison. */
export const OTHER_IGNORABLES = ['files', 'call-order', 'call-count'] as const;
export type Ignorable = Tolerance | (typeof OTHER_IGNORABLES)[number];

export interface Fake {
  readonly name: string;
  /** Set if this answers, and not the file of calls. */
  readonly program: string | undefined;
}

export interface Variable {
  readonly name: string;
  /** Undefined for the caller's value. */
  readonly value: string | undefined;
}

export interface Variant {
  readonly name: string;
  readonly env: readonly Variable[];
}

export interface Need {
  /** Absolute. */
  readonly path: string;
  readonly given: string;
  /** `file:line`, if it was in a file. */
  readonly location: string | undefined;
}

/** What may differ from directory to directory. */
export interface SuiteSettings extends TestSettings {
  readonly jobs: number;
  readonly sharedDatadir: boolean;
  readonly tempdir: string | undefined;
  /** Undefined: don't look for suites below a suite, but warn of them. */
  readonly recursive: boolean | undefined;
  readonly exclude: readonly string[];
}

/** Where the settings come from: the command line and the options files. */
export interface SettingsSource {
  forDirectory(directory: string): SuiteSettings;
  forTest(directory: string, optionsFiles: readonly string[]): TestSettings;
}

/** How long a script or hook may run, or 0 for no limit. */
export function timeoutOf({ timeoutMs = 600_000 }: Pick<TestSettings, 'timeoutMs'>): number {
  return timeoutMs;
}

export function tolerancesOf({ ignore }: TestSettings): Tolerance[] {
  return ignore.filter((name): name is Tolerance => !OTHER_IGNORABLES.some((other) => other === name));
}

export function withoutTolerances(settings: TestSettings): TestSettings {
  return { ...settings, ignore: [], tolerance: undefined };
}

/** `--jobs auto`: the suite sets no limit of its own, and leaves it to make or to the number of cores. */
export const AUTO_JOBS = Infinity;
