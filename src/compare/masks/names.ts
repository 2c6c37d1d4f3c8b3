// Parses the values of --mask.
import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { parseExpression } from '../expression.ts';

export const MASK_KINDS = ['paths', 'uuid', 'address', 'time', 'date', 'duration', 'user', 'host'] as const;
export type MaskKind = (typeof MASK_KINDS)[number];
export type Mask = MaskKind | DataPath | OwnKind;
/** `NAME=REGEX`. */
export type OwnKind = `${string}=${string}`;

export const isDataPath = (mask: Mask): mask is DataPath => mask.startsWith('.');
export const isOwnKind = (mask: Mask): mask is OwnKind => !isDataPath(mask) && mask.includes('=');

/** The value of one --mask. A comma in a quoted key does not end a path, and `NAME=` takes all the rest. */
export function parseMasks(text: string): Mask[] {
  const masks: Mask[] = [];
  for (const { index, 1: word = '' } of `${text},`.matchAll(/((?:"(?:[^"\\]|\\.)*"|[^,"])*(?:"[^",]*)?),/gs)) {
    if (/^[^"]*=/.test(word)) return [...masks, parseOwnKind(text.slice(index).trimStart() as OwnKind)];
    masks.push(parseMask(word.trim()));
  }
  return masks;
}

export function splitOwnKind(kind: OwnKind): { name: string; source: string } {
  const at = kind.indexOf('=');
  return { name: kind.slice(0, at), source: kind.slice(at + 1) };
}

function parseOwnKind(kind: OwnKind): OwnKind {
  const { name, source } = splitOwnKind(kind);
  try {
    if (!/^[A-Za-z][\w-]*$/.test(name))
      throw new UserError('the name before "=" must be a word, as in commit=[0-9a-f]{40}');
    if (MASK_KINDS.some((each) => each === name))
      throw new UserError(`${name} is a built-in kind; choose another name, such as my-${name}`);
    if (source === '') throw new UserError('the regular expression after "=" is missing');
    parseExpression(source);
    return kind;
  } catch (error) {
    throw error instanceof UserError ? new UserError(`--mask '${kind}': ${error.message}`) : error;
  }
}

function parseMask(word: string): Mask {
  const kind = MASK_KINDS.find((each) => each === word);
  if (kind) return kind;
  if (parseDataPath(word)) return word as DataPath;
  const path = `.${word.replace(/^\$/, '')}`
    .replace(/\[\*?\]?(?![\d"-])|\.\*/g, '[]')
    .replace(/\[(\d+)(?![\d\]])/g, '[$1]')
    .replace(/\](?=\w)/g, '].')
    .replace(/\.+/g, '.')
    .replace(/\.$/, '');
  const asPath = parseDataPath(path) ? ` (did you mean ${path}?)` : '';
  if (/[.[]/.test(word)) throw new UserError(`"${word}" is not a path such as .items[].id or .["a key"][0]${asPath}`);
  const longer = MASK_KINDS.find((each) => word.length > 2 && (each.startsWith(word) || word.includes(each)));
  const hint = didYouMean(longer ?? word.toLowerCase(), MASK_KINDS);
  throw new UserError(
    `"${word}" is not one of ${MASK_KINDS.join(', ')}, NAME=REGEX, or a path such as .items[].id${hint}`,
  );
}

/** A path into JSON or YAML, as jq writes it: `.items[].id`, `.[0]`, `.["a key"]`. */
export type DataPath = `.${string}`;

/** A key, an index, or null for every item of a list or value of a map. */
export type PathStep = string | number | null;

const KEY = String.raw`[\p{L}\p{N}_$@-]+`;
const QUOTED = String.raw`"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;

/**
 * Undefined if the text is not a path. A lone dot is rejected too, because masking everything would leave nothing to
 * check.
 */
export function parseDataPath(text: string): PathStep[] | undefined {
  const step = new RegExp(String.raw`\.(${KEY}|${QUOTED})|\.?\[(\d*|${QUOTED})\]`, 'guy');
  const found = [...text.matchAll(step)];
  if (!text.startsWith('.') || found.map(([whole]) => whole).join('') !== text) return undefined;
  return found.map(([, key, inner = '']) => {
    if ((key ?? inner).startsWith('"')) return JSON.parse(key ?? inner) as string;
    return key ?? (inner === '' ? null : Number(inner));
  });
}

/** The path of these keys, with `[]` for each index. */
export function generalPath(steps: readonly (string | number)[]): string {
  const plain = new RegExp(`^${KEY}$`, 'u');
  const spell = (step: string | number): string =>
    typeof step === 'number' ? '[]' : `.${plain.test(step) ? step : JSON.stringify(step)}`;
  return steps.map(spell).join('').replace(/^\[/, '.[');
}
