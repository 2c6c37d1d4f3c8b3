import { hasTooManyLines, LINE_LIMIT, TEXT_LIMIT } from '../compare/limits.ts';
import { sliceOf, type Content } from '../files/content.ts';
import { formatSize } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

/** Brings a content into memory, for the comparisons and rewrites that can't stream. */
export function asText(content: Content, name: string): Buffer {
  const bytes = content.length > TEXT_LIMIT ? undefined : sliceOf(content);
  if (bytes && !hasTooManyLines(bytes)) return bytes;
  const limit = bytes ? `${LINE_LIMIT} lines` : formatSize(TEXT_LIMIT);
  throw new UserError(`${name} has more than ${limit}, the limit for patterns, --replace, --ignore and --compare`);
}
