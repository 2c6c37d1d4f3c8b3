import { nearest } from '../../text/nearest.ts';
import { errorAt, type Document, type SourceLocation } from '../document.ts';
import type { Reading } from '../reader.ts';
import { Yaml } from '../yaml.ts';

export interface FrontMatter {
  readonly needs: readonly { readonly title: string; readonly place: SourceLocation }[];
  readonly order: 'first' | 'last' | undefined;
  readonly run: 'never' | 'only' | undefined;
  /** Empty if the feature runs just once. */
  readonly variants: readonly Record<string, unknown>[];
  readonly exampleContext: Record<string, unknown>;
}

const KEYS = ['needs', 'order', 'run', 'variants', 'exampleContext'];

/** Also gives the document with blank lines in its place. Keys that mean nothing here are the project's own. */
export function splitFrontMatter(
  document: Document,
  warn: Reading['warn'],
): { frontMatter: FrontMatter; markdown: Document } {
  const { path: file, text } = document;
  const [whole = '', body = ''] = /^---[ \t]*\n([^]*?)^---[ \t]*$/my.exec(text) ?? [];
  if (whole === '' && /^---[ \t]*\n/.test(text))
    throw errorAt({ file, line: 1 }, 'the front matter is never closed; end it with a line of ---');
  const yaml = Yaml.parse(body, { file, line: 2 });
  for (const key of Object.keys(yaml.mapping())) {
    const meant = nearest(key, KEYS, 1);
    if (meant && meant !== key) warn(yaml.get(key).place, `${key} is ignored (did you mean ${meant}?)`);
  }
  return {
    markdown: { path: file, text: whole.replace(/[^\n]/g, '') + text.slice(whole.length) },
    frontMatter: {
      needs: yaml
        .get('needs')
        .itemsOrOne()
        .map((item) => ({ title: item.text(), place: item.place })),
      order: yaml.get('order').oneOf(['first', 'last']),
      run: yaml.get('run').oneOf(['never', 'only']),
      variants: yaml
        .get('variants')
        .items()
        .map((item) => item.mapping()),
      exampleContext: yaml.get('exampleContext').mapping(),
    },
  };
}
