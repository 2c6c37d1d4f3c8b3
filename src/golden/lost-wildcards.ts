import { lostWildcards } from '../compare/pattern/lost.ts';
import { sliceOf, type Content } from '../files/content.ts';
import type { Golden } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';

/** A warning if a pattern file is about to lose wildcards. */
export function wildcardCautions(golden: Golden, old: Content | undefined, fresh: Content): string[] {
  if (!golden.isPattern || old === undefined) return [];
  try {
    const warning = lostWildcards(sliceOf(old), sliceOf(fresh), golden.target);
    return warning === undefined ? [] : [warning];
  } catch (error) {
    // A pattern that can't be read is the next run's to complain of.
    if (error instanceof UserError) return [];
    throw error;
  }
}
