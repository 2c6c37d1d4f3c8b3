import { rmSync } from 'node:fs';
import type { Tree } from '../compare/tree.ts';
import { openContent, type Content } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { actualPath, diffPath, type Golden, type Part, type Test } from '../suite/plan.ts';
import { readTree } from '../suite/read-tree.ts';
import { discard } from './swap.ts';
import { writeLike } from './write-file.ts';
import { writeTree } from './write-tree.ts';

/** What a golden file or tree would have to hold for the test to pass. */
export type Proposal = {
  readonly golden: Golden;
  /** Makes the -diff file, once the -actual one is written. */
  readonly diff: (() => Buffer) | undefined;
  /** Of a pattern that was learnt: its lines with new wildcards, and the plain file whose place it takes. */
  readonly learnt?: { readonly lines: readonly string[]; readonly replaces: string | undefined };
} & (
  { readonly part: Exclude<Part, 'after'>; readonly content: Content } | { readonly part: 'after'; readonly tree: Tree }
);

export function writeEvidence(proposal: Proposal): void {
  const { golden, diff } = proposal;
  if (proposal.part === 'after') writeTree(golden, actualPath(golden), proposal.tree);
  else writeLike(golden, actualPath(golden), proposal.content);
  if (diff) writeLike(golden, diffPath(golden), diff());
}

/** What an earlier run proposed. */
export function readEvidence(test: Test, part: Part): Proposal {
  const golden = test.golden[part];
  return readAsProposal(actualPath(golden), golden, part);
}

export function readAsProposal(path: string, golden: Golden, part: Part): Proposal {
  if (part === 'after') return { part, golden, tree: readTree(path, path, Infinity), diff: undefined };
  return { part, golden, content: openContent(path), diff: undefined };
}

export function removeEvidence(paths: readonly string[]): void {
  for (const path of paths) {
    explainingErrors(`remove ${path}`, () =>
      path.endsWith('.after-actual') ? discard(path) : rmSync(path, { force: true }),
    );
  }
}
