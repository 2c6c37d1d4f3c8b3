import { escapeForExpression } from '../compare/expression.ts';
import { withinTimeLimit } from '../compare/time-limit.ts';
import { nearest } from '../text/nearest.ts';
import type { UserError } from '../text/user-error.ts';
import { errorAt, formatLocation, type SourceLocation } from './document.ts';

/** Links the steps that match a pattern to the code that runs them. */
export interface Binding {
  /** In upper case: GIVEN, WHEN, THEN... */
  readonly kind: string;
  /** As written. */
  readonly pattern: string;
  /** Undefined if it is built in. */
  readonly location: SourceLocation | undefined;
  readonly match: (text: string) => RegExpExecArray | null;
}

/** A step as it is written in a document. */
export interface Phrase {
  readonly kind: string;
  /** Without its keyword. */
  readonly text: string;
  readonly location: SourceLocation;
}

export interface BindingMatch<B> {
  readonly binding: B;
  readonly match: RegExpExecArray;
}

const COMPARED_CHARACTERS = 200;
/** Matches a pattern that may backtrack for a long time: one with a repeated group, or more than three repeats. */
const MAY_BACKTRACK = /\)[*+{]|^(?:[^*+{]*[*+{]){4}/;

/** Finds the binding that matches a step, if there is one. More than one match is an error. */
export function findBinding<B extends Binding>(
  { kind, text, location }: Phrase,
  bindings: readonly B[],
): BindingMatch<B> | undefined {
  if (bindings.length === 0) return undefined;
  let running: Binding | undefined;
  const matchAll = (): BindingMatch<B>[] =>
    bindings.flatMap((binding) => {
      const match = binding.kind === kind && (running = binding).match(text);
      return match ? { binding, match } : [];
    });
  // Setting up the time limit costs more than the matching itself, so it is only used where matching can be slow.
  const mayBeSlow = text.length > COMPARED_CHARACTERS || bindings.some(({ pattern }) => MAY_BACKTRACK.test(pattern));
  const found = mayBeSlow
    ? withinTimeLimit(matchAll, () => `${formatLocation(location)}: the pattern ${running?.pattern}`)
    : matchAll();
  if (found.length <= 1) return found[0];
  throw errorAt(
    location,
    `more than one binding matches the step "${kind} ${text}"`,
    found.map(({ binding }) => describeBinding(binding)),
  );
}

export function describeBinding({ kind, pattern, location }: Omit<Binding, 'match'>): string {
  return `${kind} ${pattern} (${location ? formatLocation(location) : 'built in'})`;
}

/** The error for a step that nothing matches, with the nearest known step and a binding to paste. */
export function unknownStep(
  phrase: Phrase,
  known: readonly Omit<Binding, 'match'>[],
  why = 'nothing implements',
): UserError {
  const { kind, text, location } = phrase;
  // Compare only the fixed words, because the captured parts can be anything.
  const brief = (words: string): string =>
    words
      .slice(0, COMPARED_CHARACTERS)
      .toLowerCase()
      .replace(/"[^"]*"|`[^`]*`|\{[^}]*\}|\([^)]*\)/g, '_');
  const byWords = new Map(known.map((binding) => [brief(`${binding.kind} ${binding.pattern}`), binding]));
  const best = byWords.get(nearest(brief(`${kind} ${text}`), byWords.keys(), Infinity) ?? '');
  const pattern = text
    .split(/(`[^`]*`|"[^"]*")/)
    .map((part, index) =>
      index % 2 === 0 ? escapeForExpression(part).replaceAll('\\/', '/') : `${part[0]}([^${part[0]}]*)${part[0]}`,
    )
    .join('');
  return errorAt(location, `${why} the step "${kind} ${text}"`, [
    ...(best ? [`The nearest known step is: ${describeBinding(best)}`] : []),
    'To add it, paste this into a file that --steps names, or into a yarn document:',
    '',
    `  IMPLEMENTS ${kind} ${pattern}`,
    "  echo 'this step is not written yet' >&2; exit 1",
  ]);
}
