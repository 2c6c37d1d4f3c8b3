import { dirname, isAbsolute, join } from 'node:path';
import { errorAt, type Document, type SourceLocation } from '../document.ts';
import { blocksOf } from '../markdown.ts';
import { Yaml } from '../yaml.ts';

/** A file that the metadata names. */
export interface NamedFile {
  readonly name: string;
  readonly path: string;
  readonly location: SourceLocation;
}

/** One document, which may consist of several files. */
export interface Subplot {
  readonly file: string;
  readonly metadata: Metadata;
  readonly markdowns: readonly Document[];
}

export interface Metadata {
  /** Undefined if the document has no metadata. */
  readonly location: SourceLocation | undefined;
  readonly title: string | undefined;
  /** The classes that code blocks may have, besides Subplot's own. */
  readonly classes: readonly string[];
  readonly markdowns: readonly NamedFile[];
  readonly bindings: readonly NamedFile[];
  /** The files of functions, by language. */
  readonly functions: ReadonlyMap<string, readonly NamedFile[]>;
}

export const NO_METADATA: Metadata = {
  location: undefined,
  title: undefined,
  classes: [],
  markdowns: [],
  bindings: [],
  functions: new Map(),
};

export function metadataIn(yaml: Yaml): Metadata {
  const files = (list: Yaml): NamedFile[] =>
    list.itemsOrOne().map((item) => {
      const [name, { location }] = [item.text(), item];
      return { name, location, path: isAbsolute(name) ? name : join(dirname(location.file), name) };
    });
  const impls = yaml.get('impls');
  const functions = new Map(Object.keys(impls.mapping()).map((language) => [language, files(impls.get(language))]));
  // The older syntax, from before a document could have several languages.
  if (yaml.get('template').value !== undefined)
    functions.set(yaml.get('template').text(), files(yaml.get('functions')));
  // A run doesn't depend on the title or the classes, so a value of the wrong type is no error.
  const texts = (key: string): string[] =>
    [yaml.get(key).value]
      .flat()
      .flatMap((value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : []));
  return {
    location: yaml.location,
    title: texts('title').find(Boolean),
    classes: texts('classes'),
    markdowns: files(yaml.get('markdowns')),
    bindings: files(yaml.get('bindings')),
    functions,
  };
}

/**
 * Takes the YAML blocks out of a Markdown file. As in Pandoc, they can be anywhere in it, so a `---` line may or may
 * not start one.
 */
export function withoutYaml(document: Document): { markdown: Document; yaml: Yaml | undefined } {
  const lines = document.text.split('\n');
  if (!lines.some((line) => line.trimEnd() === '---')) return { markdown: document, yaml: undefined };
  const fences = blocksOf(document).filter(({ kind }) => kind === 'fence');
  const isFenced = (line: number): boolean => fences.some(({ location, end }) => line >= location.line && line < end);
  const found: Yaml[] = [];
  for (let start = 0; start < lines.length; start++) {
    const opens =
      lines[start]?.trimEnd() === '---' && !lines[start - 1]?.trim() && /^(?:#|[\w-]+:)/.test(lines[start + 1] ?? '');
    if (!opens || isFenced(start + 1)) continue;
    let end = start + 1;
    while (end < lines.length && !/^(?:---|\.\.\.)\s*$/.test(lines[end] ?? '')) end++;
    const text = lines.slice(start + 1, end).join('\n');
    if (start > 0 && !/^(?:title|bindings|impls|template):/m.test(text)) continue;
    const location = { file: document.path, line: start + 1 };
    if (end === lines.length)
      throw errorAt(location, 'this YAML block is never closed; end it with a line of ... or ---');
    found.push(Yaml.parse(text, { ...location, line: start + 2 }));
    lines.fill('', start, end + 1);
  }
  const [yaml, second] =
    found.length > 1 ? found.filter((each) => ['bindings', 'impls'].some((key) => key in each.mapping())) : found;
  if (second) throw errorAt(second.location, 'an earlier YAML block names bindings or impls too; keep them in one');
  // The remaining text must be parsed again, as a new document, because Markdown reads a YAML comment as a heading.
  return { markdown: found.length > 0 ? { ...document, text: lines.join('\n') } : document, yaml };
}
