import type { Session } from './session.ts';
import type { SuiteSettings, TestSettings } from './settings.ts';

// The plan is complete before anything runs, and never changes. Its paths are spelled the way the user gave them.

export interface Plan {
  /** In the order of a serial run. */
  readonly tests: readonly Test[];
  readonly needs: Needs;
  /** A test that is not listed is in the middle. */
  readonly phases: ReadonlyMap<Test, Phase>;
  /** Tests that will not run, with the reason. */
  readonly skips: ReadonlyMap<Test, string>;
  /** Whether it has every test of the suites that were read. */
  readonly isWhole?: boolean;
  /** Set if these tests are one share of the selection. */
  readonly shard?: Shard;
}

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
  /** Stands for the tests that were shared out, so that shards of different selections are not merged. */
  readonly fingerprint?: string;
}

/** The tests that one --needs names. Tests that need the same thing share one. */
export type Group = readonly Test[];
export type Needs = ReadonlyMap<Test, readonly Group[]>;

/** Each ends before the next begins. */
/** Advice for someone who tries to skip a test in another way. */
export const SKIP_RECIPE = [
  'To skip a test when a tool is missing, exit with 77 from its setup: command -v TOOL >/dev/null || exit 77',
  'See "Skip a test if a tool is missing" in docs/recipes.md.',
];

export const PHASES = ['first', 'middle', 'last'] as const;
export type Phase = (typeof PHASES)[number];

export interface Suite {
  readonly directory: string;
  /** Its path from the working directory. */
  readonly id: string;
  readonly absolutePath: string;
  readonly once: Hooks;
  /** Another variable that holds DATADIR. */
  readonly dataDirAlias: string | undefined;
  /** Why none of its tests can run. */
  readonly fault: string | undefined;
  readonly settings: SuiteSettings;
}

export interface Test {
  readonly id: string;
  readonly name: string;
  /** Another id and name that select it: those that earlier releases gave it. */
  readonly alias?: Pick<Test, 'id' | 'name'>;
  /** Its name without `@VARIANT`. */
  readonly baseName: string;
  readonly variant: string | undefined;
  readonly suite: Suite;
  /** The absolute path of the document that it was made from, if its suite is only temporary. */
  readonly document?: string;
  /** Set if that document takes the place of its script and golden files. */
  readonly session?: Session;
  readonly subject: Runnable;
  /** Set if it comes from --each: the name of its script, and its input unless that is missing. */
  readonly each?: { readonly script: string; readonly input: Input | undefined };
  readonly stdin: string | undefined;
  /** The tree that is copied into DATADIR. */
  readonly before: string | undefined;
  /** Whether it starts in DATADIR for the sake of its trees, in spite of --no-cd-datadir. */
  readonly overrulesNoCd?: boolean;
  readonly verify: Verifier | undefined;
  /** Those that the suite's tests share, and its own, which run inside them. */
  readonly sharedHooks: Hooks;
  readonly ownHooks: Hooks;
  readonly golden: Readonly<Record<Part, Golden>>;
  /** The files that its features read, by role, such as `keys`. */
  readonly featureFiles: Readonly<Record<string, string>>;
  /**
   * The paths that its file of some role could have, whether or not they exist. Its own comes first, then for a variant the
   * one that all variants share, and then any that it has in common with other tests.
   */
  readonly pathsFor: (role: string) => string[];
  /** The -actual and -diff files that an earlier run left. */
  readonly evidence: readonly string[];
  readonly settings: TestSettings;
}

interface Input {
  readonly path: string;
  /** `$1` and `$INPUT`: the path from where the script starts. */
  readonly argument: string;
}

/** What a test runs, or why it can't. */
export type Runnable =
  | { readonly kind: 'script'; readonly path: string; readonly args?: readonly string[] }
  | { readonly kind: 'command'; readonly args: string | undefined }
  /** `orphans` are files that have lost their script or input. */
  | { readonly kind: 'faulty'; readonly message: string; readonly orphans?: readonly string[] };

/** A script that judges a test's result. */
export interface Verifier {
  readonly path: string;
  /** An exit code of the test for which the script is known to pass, so that it need not run. */
  readonly passesAt?: number;
}

export interface Hooks {
  readonly setups: readonly string[];
  readonly teardowns: readonly string[];
}

export const STREAMS = ['stdout', 'stderr'] as const;
export type Stream = (typeof STREAMS)[number];

/** The golden files that any test can have. */
export const BASIC_PARTS = [...STREAMS, 'exit', 'after'] as const;
/** Those that a test has only with a feature. See `FeatureFile.golden`. */
export const FEATURE_PARTS = ['calls'] as const;
export type FeaturePart = (typeof FEATURE_PARTS)[number];

export const PARTS = [...BASIC_PARTS, ...FEATURE_PARTS] as const;
export type Part = (typeof PARTS)[number];

export interface Golden {
  /** The file to read, if there is one. */
  readonly source: string | undefined;
  /** The file that accepting writes. Its evidence is named after it. */
  readonly target: string;
  readonly isPattern: boolean;
  /** Set for a document, which people edit: what it held when the run began. It is not replaced if that has changed. */
  readonly readAs?: Buffer;
  /** Whether the target and an input are one file, as through a link. It is then read, and never written. */
  readonly isInput?: boolean;
  /** Set if `source` and `target` are twins for this platform. */
  readonly platform?: string;
  /** Under --platform, all the twins that there are. */
  readonly twins?: readonly { readonly path: string; readonly platform: string }[];
}

export function isStream(part: Part): part is Stream {
  return part === 'stdout' || part === 'stderr';
}

export function actualPath(golden: Golden): string {
  return `${golden.target}-actual`;
}

export function diffPath(golden: Golden): string {
  return `${golden.target}-diff`;
}

/** The script, input and golden files of a test, as far as it has them. */
export function filesOf({ subject, stdin, verify, golden, each }: Test): (string | undefined)[] {
  return [
    subject.kind === 'script' ? subject.path : undefined,
    stdin,
    verify?.path,
    ...PARTS.map((part) => golden[part].source),
    each?.input?.path,
  ];
}
