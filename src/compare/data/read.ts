import { stripVTControlCharacters } from 'node:util';
import { encodeText } from '../../text/bytes.ts';
import { decodeMarked } from '../../text/typed-text.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tolerance } from '../tolerance-names.ts';
import { DataError, DataLimitError, markedNumber } from './canonical.ts';
import { DATA_FORMATS, type DataFormat } from './formats.ts';

/** Gives the data in a document, in a form that can be compared. `name` says whose it is if it does not parse. */
export type DataReader = (bytes: Buffer, name: string, ignore: readonly Tolerance[], marksDecimals?: boolean) => Buffer;

export async function loadReader(format: DataFormat): Promise<DataReader> {
  const canonicalise = await DATA_FORMATS[format]();
  return (bytes, name, ignore, marksDecimals) => {
    let text = ignore.includes('ansi') ? stripVTControlCharacters(decodeMarked(bytes)) : decodeMarked(bytes);
    // The YAML library knows no CR line ends. Beside newlines, a lone CR is more likely part of a value.
    if (format === 'yaml' && !text.includes('\n')) text = text.replaceAll('\r', '\n');
    try {
      return encodeText(canonicalise(text, marksDecimals ? markedNumber : undefined));
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const line = text.slice(0, error.offset).split('\n').length;
      const verdict = error instanceof DataLimitError ? 'cannot compare this' : 'not valid';
      throw new UserError(`${name}:${line}: ${verdict} ${format.toUpperCase()}: ${error.message}`);
    }
  };
}
