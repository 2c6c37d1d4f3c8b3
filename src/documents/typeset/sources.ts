import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { readLimited } from '../../files/content.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { MIB } from '../../text/units.ts';
import {
  errorAt,
  isAsciiDoc,
  locationAt,
  readDocument,
  withLocation,
  type Document,
  type SourceLocation,
} from '../document.ts';
import { withoutYaml } from '../subplot/metadata.ts';
import { Yaml } from '../yaml.ts';

// Reads the inputs of --render: documents, their metadata, and the style sheets, images and fonts that they name.

export type Warn = (location: SourceLocation, message: string) => void;

/** One document as it appears on the page. It may consist of several files. */
export interface Source {
  readonly path: string;
  readonly title: string | undefined;
  readonly subtitle: string | undefined;
  readonly authors: readonly string[];
  readonly date: string;
  readonly markdowns: readonly Document[];
  readonly styles: readonly Document[];
  /** The style sheets that the page links to. They are all that it loads from the network. */
  readonly styleUrls: readonly string[];
  /** Every file that it is made of or names. */
  readonly inputs: readonly string[];
}

const ASSET_SIZE_LIMIT = 32 * MIB;

const TYPES = new Map([
  ...['png', 'gif', 'jpeg', 'webp', 'avif', 'bmp'].map((name) => [name, `image/${name}`] as const),
  ...['woff', 'woff2', 'ttf', 'otf'].map((name) => [name, `font/${name}`] as const),
  ['jpg', 'image/jpeg'],
  ['svg', 'image/svg+xml'],
]);

/** `date` is the default for documents that have no date. */
export function readSources(paths: readonly string[], date: string | undefined, warn: Warn): Source[] {
  const byFile = new Map<string, Source>();
  // Read the .subplot files first, so that their Markdown files don't become documents of their own.
  for (const path of [...paths.filter(isSubplot), ...paths]) {
    if (byFile.has(resolve(path))) continue;
    const source = readSource(path, date, warn);
    for (const file of [source, ...source.markdowns])
      if (!byFile.has(resolve(file.path))) byFile.set(resolve(file.path), source);
  }
  return [...new Set(paths.flatMap((path) => byFile.get(resolve(path)) ?? []))];
}

/** The path of a file that a document names. */
function referencedPath({ file }: SourceLocation, name: string): string {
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
  const pathOf = (item: Yaml): string => referencedPath(item.location, item.text());
  const read = (item: Yaml): Document => withLocation(item.location, () => readDocument(pathOf(item)));

  const markdowns = markdown ? [markdown] : items('markdowns').map((item) => withoutYaml(read(item)).markdown);
  const isLink = (item: Yaml): boolean => /^https?:\/\//i.test(item.text()) && URL.canParse(item.text());
  const sheets = [...items('css_embed', 'css'), ...items('css_urls').filter((item) => !isLink(item))];
  const isRemote = (item: Yaml): boolean => /^(?:\w+:)?\/\//.test(item.text());
  for (const item of sheets.filter(isRemote))
    warn(item.location, `${item.text()} is left out, as the page uses no network; name a copy under css_embed`);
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
    styleUrls: items('css_urls')
      .filter(isLink)
      .map((item) => item.text()),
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

export function dataUri(type: string, content: Buffer | string): string {
  return `data:${type};base64,${Buffer.from(content).toString('base64')}`;
}

/** Puts the images and fonts that documents name into the page. */
export class Assets {
  readonly paths: string[] = [];
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Returns a data URI for the address, or undefined if it is on the network or the file is missing. */
  embed(address: string, location: SourceLocation): string | undefined {
    if (address.startsWith('data:')) return address;
    if (/^(?:[a-z][\w+.-]*:|\/\/)/i.test(address)) {
      this.#warn(location, `${address} is left out, as the page uses no network`);
      return undefined;
    }
    const name = address
      .replace(/[?#].*/s, '')
      .replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
    const path = referencedPath(location, name);
    if (!statOrUndefined(path)) {
      this.#warn(location, `${path} does not exist, and is left out of the page`);
      return undefined;
    }
    const type = TYPES.get(extname(name).slice(1).toLowerCase());
    if (!type) throw errorAt(location, `cannot embed "${name}": its name must end in ${[...TYPES.keys()].join(', ')}`);
    this.paths.push(path);
    return withLocation(location, () => dataUri(type, readLimited(path, ASSET_SIZE_LIMIT)));
  }

  /** Returns a style sheet with its URLs embedded, and escaped for use in a style element. */
  styleOf(sheet: Document): string {
    return sheet.text
      .replace(/\/\*[^]*?\*\/|url\(\s*(["']?)(.*?)\1\s*\)/g, (whole, _, address: string | undefined, offset: number) =>
        !address || /^(?:#|data:)/.test(address)
          ? whole
          : `url("${this.embed(address, locationAt(sheet, offset)) ?? 'data:,'}")`,
      )
      .replace(/<\/(?=style)/gi, '<\\/');
  }
}
