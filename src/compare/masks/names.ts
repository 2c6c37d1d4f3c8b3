import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { parseDataPath, type DataPath } from './data-path.ts';

export const MASK_KINDS = ['paths', 'uuid', 'address', 'time', 'duration'] as const;
export type MaskKind = (typeof MASK_KINDS)[number];
export type Mask = MaskKind | DataPath;

export const isDataPath = (mask: Mask): mask is DataPath => mask.startsWith('.');

/** The value of one --mask. A comma in a quoted key does not end a path. */
export function parseMasks(text: string): Mask[] {
  const words = [...`${text},`.matchAll(/((?:"(?:[^"\\]|\\.)*"|[^,"])*(?:"[^",]*)?),/gs)];
  return words.map(([, word = '']) => parseMask(word.trim()));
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
  throw new UserError(`"${word}" is not one of ${MASK_KINDS.join(', ')}, or a path such as .items[].id${hint}`);
}
