import { lostWildcards } from '../compare/pattern/lost.ts';
import { sliceOf, type Content } from '../files/content.ts';
import type { Golden } from '../suite/plan.ts';
import { counter } from '../text/counter.ts';
import { decodeTyped } from '../text/typed-text.ts';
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

/** The same for a rewritten document, where a cram line is one wildcard. */
export function documentWildcardCautions(golden: Golden, old: Buffer, fresh: Content): string[] {
  const kept = counter(wildcardsIn(sliceOf(fresh)));
  const lost = wildcardsIn(old).filter((wildcard) => !kept.take(wildcard));
  if (lost.length === 0) return [];
  const more = lost.length > 1 ? ` and ${lost.length - 1} more` : '';
  return [`${golden.target} loses ${lost[0]}${more}; if that text still varies, write the wildcard again`];
}

function wildcardsIn(document: Buffer): string[] {
  return decodeTyped(document)
    .split('\n')
    .map((line) => line.trim())
    .flatMap((line) => (/ \((?:re|glob)\)$/.test(line) ? line : (line.match(/\{\{.{1,500}?\}\}(?!\})/g) ?? [])));
}
