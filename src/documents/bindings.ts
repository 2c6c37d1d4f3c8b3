import { escapeForExpression } from '../compare/expression.ts';
import { withinTimeLimit } from '../compare/time-limit.ts';
import { nearest } from '../text/nearest.ts';
import type { UserError } from '../text/user-error.ts';
import { errorAt, formatLocation, type SourceLocation } from './document.ts';

/** Ties the steps that match a pattern to what carries them out. */
export interface Binding {
  /** In upper case: GIVEN, WHEN, THEN... */
  readonly kind: string;
  /** As written. */
  readonly pattern: string;
  /** Undefined if it is built in. */
  readonly place: SourceLocation | undefined;
  readonly match: (text: string) => RegExpExecArray | null;
}

/** A step as it stands in a document. */
export interface Phrase {
  readonly kind: string;
  /** Without its keyword. */
  readonly text: string;
  readonly place: SourceLocation;
}

export interface Bound<B> {
  readonly binding: B;
  readonly match: RegExpExecArray;
}

const COMPARED_CHARACTERS = 200;
/** A repeated group, or more than three repeats. */
const RISKY = /\)[*+{]|^(?:[^*+{]*[*+{]){4}/;

/** The one binding that matches a step, if there is one. Two are an error. */
export function findBinding<B extends Binding>(
  { kind, text, place }: Phrase,
  bindings: readonly B[],
): Bound<B> | undefined {
  if (bindings.length === 0) return undefined;
  let running: Binding | undefined;
  const matchAll = (): Bound<B>[] =>
    bindings.flatMap((binding) => {
      const match = binding.kind === kind && (running = binding).match(text);
      return match ? { binding, match } : [];
    });
  // The time limit costs more than all the rest, so it is kept for where matching can take long.
  const isRisky = text.length > COMPARED_CHARACTERS || bindings.some(({ pattern }) => RISKY.test(pattern));
  const found = isRisky
    ? withinTimeLimit(matchAll, () => `${formatLocation(place)}: the pattern ${running?.pattern}`)
    : matchAll();
  if (found.length <= 1) return found[0];
  throw errorAt(
    place,
    `more than one binding matches the step "${kind} ${text}"`,
    found.map(({ binding }) => describeBinding(binding)),
  );
}

export function describeBinding({ kind, pattern, place }: Omit<Binding, 'match'>): string {
  return `${kind} ${pattern} (${place ? formatLocation(place) : 'built in'})`;
}

/** The error for a step that nothing matches, with the nearest known step and a binding to paste. */
export function unknownStep(
  phrase: Phrase,
  known: readonly Omit<Binding, 'match'>[],
  why = 'nothing implements',
): UserError {
  const { kind, text, place } = phrase;
  // Only the fixed words tell: what is captured may be anything.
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
  return errorAt(place, `${why} the step "${kind} ${text}"`, [
    ...(best ? [`The nearest known step is: ${describeBinding(best)}`] : []),
    'To add it, paste this into a file that --steps names, or into a yarn document:',
    '',
    `  IMPLEMENTS ${kind} ${pattern}`,
    "  echo 'this step is not written yet' >&2; exit 1",
  ]);
}
