import { stripVTControlCharacters } from 'node:util';
import { encodeText } from '../../text/bytes.ts';
import { decodeMarked } from '../../text/typed-text.ts';
import { UserError } from '../../text/user-error.ts';
import type { Tolerance } from '../tolerances.ts';
import { DataError, DataLimitError, markedNumber, type SpanWalker } from './canonical.ts';

/** The functions for one format. They are loaded on demand, because they need a library. */
interface FormatSupport {
  /** The results for two documents are equal exactly if they hold the same data. Throws a DataError on bad syntax. */
  readonly canonicalise: (text: string, writeNumber?: (text: string) => string | undefined) => string;
  readonly walk: SpanWalker;
}

export const DATA_FORMATS = {
  async json(): Promise<FormatSupport> {
    const { canonicalJson, walkJson } = await import('./json.ts');
    return { canonicalise: canonicalJson, walk: walkJson };
  },
  async yaml(): Promise<FormatSupport> {
    const { canonicalYaml, walkYaml } = await import('./yaml.ts');
    return { canonicalise: canonicalYaml, walk: walkYaml };
  },
};

export type DataFormat = keyof typeof DATA_FORMATS;

/** Returns a document's canonical form. `name` is for the error message if it does not parse. */
export type DataReader = (bytes: Buffer, name: string, ignore: readonly Tolerance[], marksDecimals?: boolean) => Buffer;

export async function loadReader(format: DataFormat): Promise<DataReader> {
  const { canonicalise } = await DATA_FORMATS[format]();
  return (bytes, name, ignore, marksDecimals) => {
    let text = ignore.includes('ansi') ? stripVTControlCharacters(decodeMarked(bytes)) : decodeMarked(bytes);
    // The YAML library doesn't accept CR as a line ending. If the text also has newlines, a lone CR is more likely part
    // of a value.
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
