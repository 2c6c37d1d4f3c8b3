import { writeAtomically } from '../files/atomic.ts';
import type { Content } from '../files/content.ts';
import { trying } from '../files/errors.ts';
import { removeTree } from '../files/remove.ts';
import { actualPath, diffPath, type Golden, type Part } from '../suite/plan.ts';

/** What a golden file would have to hold for the test to pass. */
export interface Proposal {
  readonly part: Part;
  readonly golden: Golden;
  readonly content: Content;
  readonly diff: Buffer | undefined;
}

export function writeEvidence({ golden, content, diff }: Proposal): void {
  writeAtomically(actualPath(golden), content);
  if (diff) writeAtomically(diffPath(golden), diff);
}

export function removeEvidence(paths: readonly string[]): void {
  for (const path of paths) trying(`remove ${path}`, () => removeTree(path));
}

/** Tidies up after runs that were killed. Where that is not allowed, their files do no harm. */
export function removeAbandoned(paths: readonly string[]): void {
  for (const path of paths) {
    try {
      removeTree(path);
    } catch {
      continue;
    }
  }
}
