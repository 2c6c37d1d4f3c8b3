import { stripVTControlCharacters } from 'node:util';
import { encodeText } from '../../text/bytes.ts';
import { decodeMarked } from '../../text/typed-text.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tolerance } from '../tolerance-names.ts';
import { DataError } from './canonical.ts';
import { DATA_FORMATS, type DataFormat } from './formats.ts';

/** The data in a document, in a form that can be compared. `name` says whose it is if it does not parse. */
export async function readData(
  bytes: Buffer,
  name: string,
  format: DataFormat,
  ignore: readonly Tolerance[],
): Promise<Buffer> {
  const canonicalise = await DATA_FORMATS[format]();
  const text = ignore.includes('ansi') ? stripVTControlCharacters(decodeMarked(bytes)) : decodeMarked(bytes);
  try {
    return encodeText(canonicalise(text));
  } catch (error) {
    const cause = error instanceof RangeError ? new DataError('it is nested too deeply', 0) : error;
    if (!(cause instanceof DataError)) throw error;
    const line = text.slice(0, cause.offset).split('\n').length;
    throw new UserError(`${name}:${line}: not valid ${format.toUpperCase()}: ${cause.message}`);
  }
}
