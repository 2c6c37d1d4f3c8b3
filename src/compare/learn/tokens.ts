const DAY = '[A-Z][a-z]{2}';
const CLOCK = '\\d{2}:\\d{2}:\\d{2}';
const FRACTION = '(?:[.,]\\d+)?';

/**
 * Timestamps and UUIDs, which vary as a whole. Each expression is also used as the wildcard. The first that matches is
 * used.
 */
const WHOLES = [
  `\\d{4}-\\d{2}-\\d{2}[T ]\\d{2}:\\d{2}(?::\\d{2}${FRACTION})?(?:Z| ?[-+]\\d{2}:?\\d{2})?`,
  `\\d{4}/\\d{2}/\\d{2} ${CLOCK}${FRACTION}`,
  `\\d{2}/${DAY}/\\d{4}[: ]${CLOCK}(?: [-+]\\d{4})?`,
  `${DAY}, +\\d{1,2} ${DAY} \\d{4} ${CLOCK} (?:[A-Z]{1,5}|[-+]\\d{4})`,
  `${DAY} ${DAY} +\\d{1,2} ${CLOCK}(?: [AP]M)?(?: [A-Z]{2,5}| [-+]\\d{2,4})? \\d{4}(?: [-+]\\d{4})?`,
  `${DAY} +\\d{1,2} ${DAY} (?:\\d{4} )?${CLOCK}(?: [AP]M)? [A-Z]{2,5}(?: \\d{4})?`,
  `${DAY} +\\d{1,2} \\d{2}:\\d{2}(?::\\d{2})?`,
  `\\d+:\\d{2}(?::\\d{2}${FRACTION}|\\.\\d+)`,
  '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}',
  '[0-9A-F]{8}(?:-[0-9A-F]{4}){3}-[0-9A-F]{12}',
];

/** A number keeps its sign, point and exponent, also within a word such as `0m1.5s`. */
const WORD =
  '(?:(?<![\\w.-])-(?=\\d))?[\\p{L}\\p{N}_]+(?:(?<=\\d)\\.\\d[\\p{L}\\p{N}_]*|(?<=\\.\\d{1,20}[eE]|\\b\\d[eE])[-+]\\d+\\b)*';
const TOKEN = new RegExp(
  `( *)(?:(\\{\\{.*?\\}\\}+)|${WHOLES.map((whole) => `(${whole})(?!\\d)`).join('|')}|${WORD}|[^ ]|$)`,
  'gsuy',
);

/** A piece of a line of a pattern. */
export interface Token {
  /** The spaces before it, which may be padding. */
  readonly padding: string;
  readonly text: string;
  /** Whether it is a `{{ }}` already. */
  readonly isBraced: boolean;
  /** The wildcard for its kind, if it is a time or a UUID. */
  readonly whole: string | undefined;
}

export function tokensOf(line: string): Token[] {
  return [...line.matchAll(TOKEN)]
    .filter(([all]) => all !== '')
    .map(([all, padding = '', braced, ...wholes]) => ({
      padding,
      text: all.slice(padding.length),
      isBraced: braced !== undefined,
      whole: WHOLES[wholes.findIndex((whole) => whole !== undefined)],
    }));
}

/** Groups the tokens into fields, which are separated by spaces. */
export function fieldsOf(tokens: readonly Token[]): Token[][] {
  const fields: Token[][] = [];
  for (const token of tokens) if (token.padding !== '' || !fields.at(-1)?.push(token)) fields.push([token]);
  return fields;
}
