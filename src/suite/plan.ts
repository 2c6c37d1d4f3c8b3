import type { SuiteSettings, TestSettings } from './settings.ts';

// The plan is complete before anything runs, and never changes. Its paths are spelled the way the user gave them.

export interface Plan {
  /** In the order of a serial run. */
  readonly tests: readonly Test[];
}

export interface Suite {
  readonly directory: string;
  /** Its path from the working directory. */
  readonly id: string;
  readonly absolutePath: string;
  readonly once: Hooks;
  /** Why none of its tests can run. */
  readonly fault: string | undefined;
  readonly settings: SuiteSettings;
}

export interface Test {
  readonly id: string;
  readonly name: string;
  readonly suite: Suite;
  readonly subject: Subject;
  readonly stdin: string | undefined;
  /** Those that the suite's tests share, and its own, which run inside them. */
  readonly sharedHooks: Hooks;
  readonly ownHooks: Hooks;
  readonly golden: Readonly<Record<Part, Golden>>;
  /** The -actual and -diff files that an earlier run left. */
  readonly evidence: readonly string[];
  readonly settings: TestSettings;
}

/** What a test runs, or why it can't. */
export type Subject =
  { readonly kind: 'script'; readonly path: string } | { readonly kind: 'faulty'; readonly message: string };

export interface Hooks {
  readonly setups: readonly string[];
  readonly teardowns: readonly string[];
}

export const STREAMS = ['stdout', 'stderr'] as const;
export type Stream = (typeof STREAMS)[number];

export const PARTS = [...STREAMS, 'exit'] as const;
export type Part = (typeof PARTS)[number];

export interface Golden {
  /** The file to read, if there is one. */
  readonly source: string | undefined;
  /** The file that accepting writes. Its evidence is named after it. */
  readonly target: string;
}

export function actualPath(golden: Golden): string {
  return `${golden.target}-actual`;
}

export function diffPath(golden: Golden): string {
  return `${golden.target}-diff`;
}
