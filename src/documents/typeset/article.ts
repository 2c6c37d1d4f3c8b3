import { basename } from 'node:path';
import type { Token } from 'markdown-it';
import { Markup, markup, type Fragment } from '../../report/formats/html/markup.ts';
import { locationAt, type Document, type SourceLocation } from '../document.ts';
import { proseParser as parser, textOf } from '../prose.ts';
import { claimUniqueName } from '../shell.ts';
import { attributesOf } from '../subplot/content.ts';
import { DIAGRAMS } from './diagrams.ts';
import { rawHtml } from './raw-html.ts';
import { dataUri, type Assets, type Source } from './sources.ts';

/** A typeset document, to which the test results have not been added yet. */
export interface Article {
  readonly source: Source;
  readonly id: string;
  readonly title: Label;
  readonly subtitle: Markup | undefined;
  readonly parts: readonly Part[];
}

export interface Label {
  readonly content: Markup;
  readonly text: string;
}

/** A top-level block of a document. */
export interface Part {
  readonly location: SourceLocation;
  readonly content: Markup;
  readonly heading?: Heading;
}

export interface Heading {
  /** From 1. */
  readonly depth: number;
  readonly number: string;
  readonly id: string;
  readonly text: string;
}

interface TopLevelBlock {
  readonly location: SourceLocation;
  readonly tokens: Token[];
  /** Keeps the ids of one file's footnotes apart from another's. */
  readonly docId: string;
}

// The plugin would write the second reference to a footnote as [1:1].
parser.renderer.rules.footnote_caption = (tokens, index) => String(Number(tokens[index]?.meta?.id) + 1);

const STEP = /^(?:given|when|then|and|but)\b/i;
const YARN_STEP = /^(?:SCENARIO|ASSUMING|GIVEN|WHEN|THEN|AND|FINALLY|IMPLEMENTS \w+)\b/;
const PROMPT = /^[$>](?= |$)/;

/** Does every part of typesetting that can fail, so that errors are reported before any scenario runs. */
export async function articlesOf(sources: readonly Source[], assets: Assets): Promise<Article[]> {
  const [articles, ids] = [[] as Article[], new Map<string, number>()];
  const idOf = (text: string): string => claimUniqueName(ids, text || 'section', (number) => `${text}-${number - 1}`);
  const counts: number[] = [];
  let files = 0;
  for (const source of sources) {
    const blocks: TopLevelBlock[] = [];
    for (const markdown of source.markdowns) blocks.push(...(await topLevelBlocks(markdown, String(++files), assets)));
    const levels = blocks.map(({ tokens: [first] }) => (first?.type === 'heading_open' ? Number(first.tag[1]) : 0));
    const opening = levels.findIndex(Boolean);
    const titleAt = source.title === undefined && levels.lastIndexOf(1) === opening ? opening : -1;
    const inMetadata = (text: string): Token => inlineToken(text, source.path, assets);
    const heading = blocks[titleAt];
    const title = labelOf(
      heading?.tokens[1] ?? inMetadata(source.title ?? asLiteral(basename(source.path))),
      heading?.docId,
    );
    const subtitle = source.subtitle === undefined ? undefined : rendered([inMetadata(source.subtitle)]);
    const id = idOf(slugOf(title.text));
    const open: number[] = [];
    const parts = blocks.flatMap(({ location, tokens, docId }, index): Part | [] => {
      const [level, inline] = [levels[index], tokens[1]];
      if (index === titleAt) return [];
      if (!level || !inline) return { location, content: rendered(tokens, docId) };
      while ((open.at(-1) ?? 0) >= level) open.pop();
      const depth = open.push(level);
      counts.splice(depth - 1, Infinity, (counts[depth - 1] ?? 0) + 1);
      const ownId = takeId(inline);
      const { content, text } = labelOf(inline, docId);
      return { location, content, heading: { depth, text, number: counts.join('.'), id: idOf(ownId ?? slugOf(text)) } };
    });
    articles.push({ source, id, title, subtitle, parts });
  }
  return articles;
}

async function topLevelBlocks(markdown: Document, docId: string, assets: Assets): Promise<TopLevelBlock[]> {
  const blocks: TopLevelBlock[] = [];
  const end = locationAt(markdown, markdown.text.length);
  let [line, depth] = [1, 0];
  for (const token of parser.parse(markdown.text, {})) {
    line = token.map ? token.map[0] + 1 : line;
    const location = { file: markdown.path, line };
    // Footnotes are gathered after the file's last line, wherever they were written.
    if (depth === 0)
      blocks.push({
        location: token.type === 'footnote_block_open' ? { ...end, line: end.line + 1 } : location,
        tokens: [],
        docId,
      });
    depth += token.nesting;
    await prepare(token, location, assets);
    blocks.at(-1)?.tokens.push(token);
  }
  return blocks;
}

/**
 * Replaces the tokens that markdown-it would write without sanitising, or that would make the browser fetch something.
 */
async function prepare(token: Token, location: SourceLocation, assets: Assets): Promise<void> {
  if (token.type === 'fence' || token.type === 'code_block') replace(token, await codeOrDiagram(token, location));
  else prepareText(token, location, assets);
}

function prepareText(token: Token, location: SourceLocation, assets: Assets): void {
  const image = (address: string, description: string): Markup => {
    const data = assets.embed(address, location);
    if (data !== undefined) return markup`<img src="${data}" alt="${description}">`;
    return markup`<span class="absent">${description || address}</span>`;
  };
  if (token.type === 'image') replace(token, image(String(token.attrGet('src') ?? ''), textOf(token)));
  else if (token.type.startsWith('html_')) replace(token, rawHtml(token.content, image));
  else if (token.type === 'inline') {
    let { line } = location;
    for (const child of token.children ?? []) {
      if (child.type.endsWith('break')) line++;
      prepareText(child, { ...location, line }, assets);
    }
  }
  // markdown-it aligns table cells with a style attribute, which the page's Content-Security-Policy forbids.
  const style = token.attrGet('style');
  if (style) token.attrs = [['class', String(style).replace('text-align:', '')]];
}

async function codeOrDiagram({ content, info }: Token, location: SourceLocation): Promise<Markup> {
  const { classes } = attributesOf(info);
  const kind = classes.find((each) => DIAGRAMS.has(each)) ?? '';
  const draw = classes.includes('file') || classes.includes('example') ? undefined : DIAGRAMS.get(kind);
  if (!draw) return codeBlock(content, info);
  // As an image, an SVG can neither run a script nor fetch anything.
  const data = dataUri('image/svg+xml', await draw(content, location));
  return markup`<figure class="diagram"><img src="${data}" alt="${kind} diagram"></figure>`;
}

function replace(token: Token, { source }: Markup): void {
  Object.assign(token, { type: 'html_inline', content: source, children: null });
}

function rendered(tokens: Token[], docId?: string): Markup {
  return new Markup(parser.renderer.render(tokens, parser.options, { docId }));
}

function inlineToken(text: string, file: string, assets: Assets): Token {
  const [token] = parser.parseInline(text, {}) as [Token];
  prepareText(token, { file, line: 1 }, assets);
  return token;
}

/** Escapes a text, so that none of it is read as Markdown. */
function asLiteral(text: string): string {
  return text.replace(/[^\p{L}\p{N}\s]/gu, (mark) => `&#${mark.codePointAt(0)};`);
}

function labelOf(inline: Token, docId: string | undefined): Label {
  return { content: rendered([inline], docId), text: textOf(inline).trim() };
}

/** Takes Pandoc's `{#id}` off a heading. */
function takeId({ children }: Token): string | undefined {
  const last = children?.at(-1);
  const found = last?.type === 'text' && /\s*\{([#.-][^{}]*)\}$/.exec(last.content);
  if (!found) return undefined;
  last.content = last.content.slice(0, found.index);
  return /#(\S+)/.exec(found[1] ?? '')?.[1];
}

/** Makes a heading's id as GitHub does, so that a document's own links work. */
function slugOf(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

/** An embedded file, a scenario, a console block or any other code. */
function codeBlock(text: string, info: string): Markup {
  const { classes, name } = attributesOf(info);
  const has = (word: string): boolean => classes.includes(word);
  const isNumbered = has('numberLines') || (has('file') && !has('noNumberLines'));
  const keyword = has('scenario') ? STEP : has('console') ? PROMPT : info === '' ? YARN_STEP : undefined;
  const line = (whole: string): Fragment => {
    const word = keyword?.exec(whole)?.[0] ?? '';
    return markup`<span>${word && markup`<b>${word}</b>`}${whole.slice(word.length)}\n</span>`;
  };
  const lines = text.replace(/\n$/, '').split('\n').map(line);
  const code = markup`<pre class="${[...classes, ...(isNumbered ? ['numbered'] : [])].join(' ')}"><code>${lines}</code></pre>`;
  return name ? markup`<figure class="embedded" id="${name}"><figcaption>${name}</figcaption>${code}</figure>` : code;
}
