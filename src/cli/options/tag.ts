import { UserError } from '../../text/user-error.ts';
import type { Origin } from './option.ts';

export function parseTag(text: string, { location }: Origin): string {
  if (location === undefined)
    throw new UserError(`--tag marks tests in NAME.options or .cmdtestrc; to select them, use -t tag:${text}`);
  if (!/^[\p{L}\p{M}\p{N}_.-]+$/u.test(text))
    throw new UserError(`"${text}" is not a tag; write one on each line, of letters, digits, "_", "." and "-"`);
  return text;
}
