/**
 * Writes a document so that two are equal exactly if they hold the same data. Throws a DataError if it does not parse.
 */
type Canonicaliser = (text: string, writeNumber?: (text: string) => string | undefined) => string;

export const DATA_FORMATS = {
  json: async (): Promise<Canonicaliser> => (await import('./json.ts')).canonicalJson,
  yaml: async (): Promise<Canonicaliser> => (await import('./yaml.ts')).canonicalYaml,
};

export type DataFormat = keyof typeof DATA_FORMATS;
