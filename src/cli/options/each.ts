import { parseFileName } from '../../suite/file-names.ts';
import { UserError } from '../../text/user-error.ts';
import type { Origin } from './option.ts';

export function parseEach(text: string, { location }: Origin): string {
  if (!/\.options:\d+$/.test(location ?? ''))
    throw new UserError('--each belongs to one script; put it into the NAME.options beside NAME.script');
  if (text === '' || text === '!') throw new UserError('expected a glob, such as cases/*.c');
  return text;
}

export function parseGolden(text: string): string {
  const extension = text.replace(/^\./, '');
  if (extension === '' || extension.includes('/'))
    throw new UserError(`expected an extension such as out, not "${text}"`);
  if (extension !== 'stdout' && parseFileName(`.${extension}`))
    throw new UserError(`files that end in .${extension} have another meaning; choose an extension such as out`);
  return extension;
}
