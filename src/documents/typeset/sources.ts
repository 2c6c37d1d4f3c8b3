import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { at, errorAt, isAsciiDoc, readDocument, type Document, type SourceLocation } from '../document.ts';
import { withoutYaml } from '../subplot/metadata.ts';
import { Yaml } from '../yaml.ts';

export type Warn = (place: SourceLocation, message: string) => void;

/** What a reader takes for one document, which may be several files. */
export interface Source {
  readonly path: string;
  readonly title: string | undefined;
  readonly subtitle: string | undefined;
  readonly authors: readonly string[];
  readonly date: string;
  readonly markdowns: readonly Document[];
  readonly styles: readonly Document[];
  /** Every file that it is made of or names. */
  readonly inputs: readonly string[];
}

/** `date` is for those that give none. */
export function readSources(paths: readonly string[], date: string | undefined, warn: Warn): Source[] {
  const [sources, taken] = [new Map<string, Source>(), new Set<string>()];
  // A .subplot file goes first, because it takes its Markdown files with it.
  for (const path of [...paths.filter(isSubplot), ...paths]) {
    if (taken.has(resolve(path))) continue;
    const source = readSource(path, date, warn);
    sources.set(path, source);
    for (const file of [source, ...source.markdowns]) taken.add(resolve(file.path));
  }
  return [...new Set(paths)].flatMap((path) => sources.get(path) ?? []);
}

/** The path of a file that a document names. */
export function beside({ file }: SourceLocation, name: string): string {
  return isAbsolute(name) ? name : join(dirname(file), name);
}

function isSubplot(path: string): boolean {
  return path.endsWith('.subplot');
}

function readSource(path: string, date: string | undefined, warn: Warn): Source {
  const document = readDocument(path);
  const { markdown, yaml: own } = isSubplot(path) ? { yaml: Yaml.parse(document.text, start(path)) } : split(document);
  const yaml = own ?? Yaml.parse('', start(path));
  const items = (...keys: string[]): Yaml[] => keys.flatMap((key) => yaml.get(key).itemsOrOne());
  const text = (key: string): string | undefined => (yaml.get(key).value ? yaml.get(key).text() : undefined);
  const pathOf = (item: Yaml): string => beside(item.place, item.text());
  const read = (item: Yaml): Document => at(item.place, () => readDocument(pathOf(item)));

  const markdowns = markdown ? [markdown] : items('markdowns').map((item) => withoutYaml(read(item)).markdown);
  const sheets = items('css_embed', 'css', 'css_urls');
  const isRemote = (item: Yaml): boolean => /^(?:\w+:)?\/\//.test(item.text());
  for (const item of sheets.filter(isRemote))
    warn(item.place, `${item.text()} is left out, as the page uses no network; name a copy under css_embed`);
  const styles = sheets.filter((item) => !isRemote(item)).map(read);
  const functions = Object.keys(yaml.get('impls').mapping()).flatMap((key) => yaml.get('impls').get(key).itemsOrOne());
  const changed = Math.max(...markdowns.map((each) => statOrUndefined(each.path)?.mtimeMs ?? 0));
  return {
    path,
    title: text('title'),
    subtitle: text('subtitle'),
    authors: items('authors', 'author').map((item) =>
      (typeof item.value === 'object' ? item.get('name') : item).text(),
    ),
    date: text('date') ?? date ?? new Date(changed).toISOString().slice(0, 16).replace('T', ' '),
    markdowns,
    styles,
    inputs: [
      path,
      ...[...markdowns, ...styles].map((each) => each.path),
      ...[...items('bindings', 'functions'), ...functions].map(pathOf),
    ],
  };
}

function split(document: Document): { markdown: Document; yaml: Yaml | undefined } {
  const { path, text } = document;
  if (isAsciiDoc(document) || /\.(?:t|xml|b2bt)$/i.test(path))
    throw errorAt(start(path), `--render takes only Markdown, and ${basename(path)} is not that`);
  // Pandoc's title block, which yarn's documents use.
  const [block, title, author, date] = /^% *(.*)\n(?:% *(.*)\n)?(?:% *(.*)\n)?/.exec(text) ?? [];
  if (block === undefined) return withoutYaml(document);
  return {
    markdown: { path, text: block.replace(/.+/g, '') + text.slice(block.length) },
    yaml: Yaml.parse(JSON.stringify({ title, date, authors: author ? author.split(/ *; */) : [] }), start(path)),
  };
}

function start(file: string): SourceLocation {
  return { file, line: 1 };
}
