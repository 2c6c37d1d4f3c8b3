import type { Shard } from '../suite/shard.ts';
import type { Reporter } from './events.ts';
import type { Output } from './output.ts';

export interface RunFacts {
  /** The working directory, at which ids and relative paths start. */
  readonly cwd: string;
  /** The top of the checkout under GitHub Actions, at which its annotations' paths start. */
  readonly workspace: string | undefined;
  readonly shard: Shard | undefined;
}

export type Format = (output: Output, facts: RunFacts) => Reporter;

/** What --report can write. Each is loaded only when it is asked for. */
export const FORMATS = {
  tap: async (): Promise<Format> => (await import('./formats/tap.ts')).tapReport,
  junit: async (): Promise<Format> => (await import('./formats/junit.ts')).junitReport,
  json: async (): Promise<Format> => (await import('./formats/json.ts')).jsonReport,
  markdown: async (): Promise<Format> => (await import('./formats/markdown.ts')).markdownReport,
  github: async (): Promise<Format> => (await import('./formats/github.ts')).githubReport,
  html: async (): Promise<Format> => (await import('./formats/html/report.ts')).htmlReport,
};

export type FormatName = keyof typeof FORMATS;
