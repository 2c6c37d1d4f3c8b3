import { hasTooManyLines, LINE_LIMIT, TEXT_LIMIT } from '../compare/limits.ts';
import type { Tree } from '../compare/tree.ts';
import { sliceOf, type Content } from '../files/content.ts';
import type { StatusLine, StepResults } from '../steps/notation.ts';
import type { FeaturePart, Golden, Stream } from '../suite/plan.ts';
import type { Reply } from '../suite/session.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import type { Failure, ShellError } from './failure.ts';

/** What a script printed, and the files that it left. */
export interface Output {
  readonly output: Readonly<Record<Stream, Content>>;
  /** DATADIR as the script left it, or why that can't be read. Undefined if the expectation doesn't want it. */
  readonly tree: Tree | Failure | undefined;
  /** The lines of stdout that hold the status of a step. */
  readonly statusLines?: readonly StatusLine[];
  /** In an older form, the lines that rewrites have made of the statuses. A pattern must spell each of them out. */
  readonly rewrittenStatuses?: readonly string[];
  /** Set if the output of each step was normalised by itself. */
  readonly replies?: readonly Reply[];
}

/** What a script did. */
export interface Observation extends Output {
  readonly exitCode: number;
  /** They are found before any rewrite, which could hide them. */
  readonly shellErrors: readonly ShellError[];
  /** Set if the script was run step by step. */
  readonly steps?: StepResults;
  /**
   * The same output with `$COMMONDIR`, `$HOME` and `$TMPDIR` for those temporary paths, if it holds any. Either form may
   * match, because a suite's own rewrites, patterns and verify scripts may look for the paths themselves.
   */
  readonly named?: Output;
  /**
   * The same output with the real port and the masks of 1.1.0, if that differs. It is one of the older forms, and it is what
   * a verify script reads.
   */
  readonly asBefore?: Output;
  /** The same output as earlier releases recorded it. A golden file that matches one of these still passes. */
  readonly olderForms?: readonly OlderForm[];
  readonly featureOutputs?: readonly FeatureOutput[];
}

/** What a feature has observed for a golden file of its own. */
export interface FeatureOutput {
  readonly part: FeaturePart;
  /** As text, to compare with that of another run. */
  readonly content: () => Buffer;
  readonly judge: (golden: Golden) => Failure[];
}

export interface OlderForm extends Output {
  /** Set if this form checks less than today's. The test then passes with this note, and --accept updates the file. */
  readonly note?: string;
}

export interface Verdict {
  readonly failures: readonly Failure[];
  readonly notes?: readonly string[];
}

export const NO_FAILURES: Verdict = { failures: [] };

/** What an observation is compared with: golden files, a document, or another program's run. */
export interface Expectation {
  readonly wantsTree: boolean;
  readonly judge: (observation: Observation) => Verdict | Promise<Verdict>;
}

/** Reads a content into memory, for the comparisons and rewrites that can't stream. */
export function asText(content: Content, name: string): Buffer {
  const bytes = content.length > TEXT_LIMIT ? undefined : sliceOf(content);
  if (bytes && !hasTooManyLines(bytes)) return bytes;
  const limit = bytes ? `${LINE_LIMIT} lines` : formatSize(TEXT_LIMIT);
  throw new UserError(`${name} has more than ${limit}, the limit for patterns, --replace, --ignore and --compare`);
}
