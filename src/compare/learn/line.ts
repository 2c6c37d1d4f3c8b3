import { fieldsOf, tokensOf, type Token } from './tokens.ts';
import { wildcardFor, wildcardForRun, type Wildcard } from './wildcards.ts';

/** The unit of a rate such as `1.5MB/s` changes with its size, so both get a wildcard. */
const RATE_SIZE = '\\d+(?:\\.\\d+)?';
const RATE_UNIT = '[kKMGT]?i?B';
const RATE = [RATE_SIZE, RATE_UNIT, '/', 's'].map((part) => new RegExp(`^${part}$`));
const LONGEST_LINE = 100_000;

interface Piece {
  readonly padding: string;
  readonly source: string;
  readonly kind?: Wildcard['kind'];
  /** What each run had here, if that is one token. */
  readonly values?: readonly string[];
}

/** A pattern line that matches all these versions of a line, or undefined if they have too little in common. */
export function learnLine(versions: readonly string[]): string | undefined {
  if (versions.some(({ length }) => length > LONGEST_LINE)) return undefined;
  const tokens = versions.map(tokensOf);
  const pieces = byColumns(tokens) ?? byFields(tokens.map(fieldsOf));
  if (!pieces) return undefined;
  const words = pieces.filter(({ kind }) => kind === 'word').length;
  const fixedWords = pieces.filter(({ kind, source }) => kind === undefined && /\p{L}/u.test(source)).length;
  if (words > 1 && words > fixedWords) return undefined;
  return withRates(withSmallTimes(pieces)).reduce((line, { padding, source }, at, all) => {
    // A literal brace must not merge with the braces of a wildcard.
    const next = all[at + 1];
    const opens = source === '{' && next !== undefined && (next.padding + next.source).startsWith('{{');
    const closes = source === '}' && /\{\{[^]{0,200}\}\}$/.test((line + padding).slice(-210));
    return line + padding + (opens ? '{{\\{}}' : closes ? '{{\\}}}' : source);
  }, '');
}

function byColumns(versions: readonly (readonly Token[])[]): Piece[] | undefined {
  const [first = []] = versions;
  if (versions.some(({ length }) => length !== first.length)) return undefined;
  const pieces: Piece[] = [];
  for (const [at, { text }] of first.entries()) {
    const column = versions.map((tokens) => tokens[at] as Token);
    const isFixed = column.every((token) => token.text === text);
    const wildcard = isFixed ? undefined : wildcardFor(column);
    if (wildcard === undefined && !isFixed) return undefined;
    const padding = paddingOf(column, wildcard?.kind);
    pieces.push({ padding, source: text, values: column.map((token) => token.text), ...wildcard });
  }
  return pieces;
}

function byFields(versions: readonly (readonly Token[][])[]): Piece[] | undefined {
  const [first = []] = versions;
  if (versions.some(({ length }) => length !== first.length)) return undefined;
  const fields = first.map((_, at) => {
    const column = versions.map((each) => each[at] ?? []);
    return byColumns(column) ?? aroundRun(column);
  });
  return fields.includes(undefined) ? undefined : fields.flatMap((pieces) => pieces ?? []);
}

/** Handles a field whose versions have the same start and end, and differ in one run of characters between them. */
function aroundRun(versions: readonly (readonly Token[])[]): Piece[] | undefined {
  const [first = []] = versions;
  const shortest = Math.min(...versions.map(({ length }) => length));
  const isShared = (at: number): boolean => versions.every((tokens) => tokens.at(at)?.text === first.at(at)?.text);
  let [head, tail] = [0, 0];
  while (head < shortest - 1 && isShared(head)) head++;
  while (head + tail < shortest - 1 && isShared(-1 - tail)) tail++;
  const textOf = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join('');
  const wildcard = wildcardForRun(versions.map((tokens) => textOf(tokens.slice(head, tokens.length - tail))));
  if (!wildcard) return undefined;
  const fixed = (tokens: readonly Token[]): Piece[] => tokens.map(({ text }) => ({ padding: '', source: text }));
  const pieces = [
    ...fixed(first.slice(0, head)),
    { padding: '', ...wildcard },
    ...fixed(first.slice(first.length - tail)),
  ];
  const padding = paddingOf(versions.map(([token]) => token as Token));
  return pieces.map((piece, at) => (at === 0 ? { ...piece, padding } : piece));
}

/** The spaces before a right-aligned number vary with its width. */
function paddingOf(column: readonly Token[], kind?: Wildcard['kind']): string {
  const paddings = column.map(({ padding }) => padding);
  const [first = ''] = paddings;
  if (paddings.every((padding) => padding === first) && (kind !== 'number' || first.length < 2)) return first;
  return paddings.includes('') ? '{{ *}}' : '{{ +}}';
}

/**
 * If a measurement on the line varied, a time near zero gets a wildcard too. It was probably just too short to vary.
 */
function withSmallTimes(pieces: readonly Piece[]): readonly Piece[] {
  if (!pieces.some(({ kind }) => kind === 'number')) return pieces;
  return pieces.map((piece) => {
    if (piece.kind !== undefined || !/^0(?:\.0\d+(?:s|user|system)|:00\.\d+)$/.test(piece.source)) return piece;
    return { ...piece, source: piece.source.replace(/^\d+:/, '{{\\d+}}:').replace(/\d+\.\d+/, '{{\\d+\\.\\d+}}') };
  });
}

function withRates(pieces: readonly Piece[]): Piece[] {
  const isRateAt = (start: number): boolean =>
    pieces[start]?.kind === 'number' &&
    RATE.every((part, at) => pieces[start + at]?.values?.every((value) => part.test(value)));
  return pieces.map((piece, at) => {
    if (isRateAt(at)) return { ...piece, source: `{{${RATE_SIZE}}}` };
    return isRateAt(at - 1) ? { ...piece, source: `{{${RATE_UNIT}}}` } : piece;
  });
}
