import type { FormatName } from '../../report/formats.ts';
import type { Shard } from '../../suite/plan.ts';
import type { SuiteSettings } from '../../suite/settings.ts';

/** Everything that an option can set: a suite's settings, and those of the run as a whole. */
export interface Settings extends SuiteSettings {
  /** Set under --accept: the ids of the changes to accept, or none for all. */
  readonly accept: readonly string[] | undefined;
  readonly review: boolean;
  readonly new: string | undefined;
  readonly run: boolean;
  readonly clean: boolean;
  readonly list: boolean;
  readonly watch: boolean;
  readonly debug: boolean;
  readonly completion: Shell | undefined;
  readonly help: boolean;
  readonly version: boolean;
  readonly tests: readonly string[];
  readonly except: readonly string[];
  readonly strict: boolean;
  readonly allowEmpty: boolean;
  readonly failed: boolean;
  readonly failFast: boolean;
  /** The seed. */
  readonly shuffle: number | undefined;
  readonly verbose: boolean;
  readonly quiet: boolean;
  readonly color: 'always' | 'never' | 'auto';
  readonly reports: readonly ReportRequest[];
  readonly shard: Shard | undefined;
  readonly balance: string | undefined;
  readonly merge: boolean;
  readonly timings: boolean;
  readonly output: string | undefined;
  readonly log: string | undefined;
  readonly defaultConfigs: boolean;
  readonly logLevel: string | undefined;
  readonly logKeep: string | undefined;
  readonly logMax: string | undefined;
  readonly logMode: string | undefined;
}

export interface ReportRequest {
  readonly format: FormatName;
  /** Undefined for standard output, in place of the console report. */
  readonly file: string | undefined;
}

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];
