import { basename } from 'node:path';
import MarkdownIt, { type Token } from 'markdown-it';
import { Markup, markup } from '../../report/formats/html/markup.ts';
import type { SourceLocation } from '../document.ts';
import { claim } from '../shell.ts';
import { dataUri, type Assets } from './assets.ts';
import { attributesIn, codeBlock } from './code.ts';
import { DIAGRAMS } from './diagrams.ts';
import { rawHtml } from './raw-html.ts';
import type { Source } from './sources.ts';

/** A document that lacks only its results. */
export interface Article {
  readonly source: Source;
  readonly id: string;
  readonly title: Label;
  readonly parts: readonly Part[];
}

export interface Label {
  readonly content: Markup;
  readonly text: string;
}

/** A block that is inside no other. */
export interface Part {
  readonly place: SourceLocation;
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

const parser = new MarkdownIt({ html: true });

/** Whatever can go wrong in typesetting does so here, before any scenario runs. */
export async function articlesOf(sources: readonly Source[], assets: Assets): Promise<Article[]> {
  const [articles, ids] = [[] as Article[], new Map<string, number>()];
  const idOf = (text: string): string => claim(ids, text || 'section', (number) => `${text}-${number - 1}`);
  const counts: number[] = [];
  for (const source of sources) {
    const blocks: { place: SourceLocation; tokens: Token[] }[] = [];
    for (const { path, text } of source.markdowns) {
      let line = 1;
      for (const token of parser.parse(text, {})) {
        line = token.map ? token.map[0] + 1 : line;
        const place = { file: path, line };
        if (token.level === 0 && token.nesting >= 0) blocks.push({ place, tokens: [] });
        await prepare(token, place, assets);
        blocks.at(-1)?.tokens.push(token);
      }
    }
    const levels = blocks.map(({ tokens: [first] }) => (first?.type === 'heading_open' ? Number(first.tag[1]) : 0));
    const opening = levels.findIndex(Boolean);
    const titleAt = source.title === undefined && levels.lastIndexOf(1) === opening ? opening : -1;
    const title = labelOf(blocks[titleAt]?.tokens[1] ?? titleToken(source, assets));
    const id = idOf(slugOf(title.text));
    const open: number[] = [];
    const parts = blocks.flatMap(({ place, tokens }, index): Part | [] => {
      const [level, inline] = [levels[index], tokens[1]];
      if (index === titleAt) return [];
      if (!level || !inline) return { place, content: rendered(tokens) };
      while ((open.at(-1) ?? 0) >= level) open.pop();
      const depth = open.push(level);
      counts.splice(depth - 1, Infinity, (counts[depth - 1] ?? 0) + 1);
      const ownId = takeId(inline);
      const { content, text } = labelOf(inline);
      return { place, content, heading: { depth, text, number: counts.join('.'), id: idOf(ownId ?? slugOf(text)) } };
    });
    articles.push({ source, id, title, parts });
  }
  return articles;
}

/** Replaces what markdown-it would write unchecked, or would leave for the browser to fetch. */
async function prepare(token: Token, place: SourceLocation, assets: Assets): Promise<void> {
  if (token.type === 'fence' || token.type === 'code_block') replace(token, await codeOrDiagram(token, place));
  else prepareText(token, place, assets);
}

function prepareText(token: Token, place: SourceLocation, assets: Assets): void {
  const image = (address: string, description: string): Markup => {
    const data = assets.embed(address, place);
    if (data !== undefined) return markup`<img src="${data}" alt="${description}">`;
    return markup`<span class="absent">${description || address}</span>`;
  };
  if (token.type === 'image') replace(token, image(String(token.attrGet('src') ?? ''), textOf(token)));
  else if (token.type.startsWith('html_')) replace(token, rawHtml(token.content, image));
  else if (token.type === 'inline') {
    let { line } = place;
    for (const child of token.children ?? []) {
      if (child.type.endsWith('break')) line++;
      prepareText(child, { ...place, line }, assets);
    }
  }
  // The page's policy forbids the style attribute with which a table's cells are aligned.
  const style = token.attrGet('style');
  if (style) token.attrs = [['class', String(style).replace('text-align:', '')]];
}

async function codeOrDiagram({ content, info }: Token, place: SourceLocation): Promise<Markup> {
  const { classes } = attributesIn(info);
  const kind = classes.find((each) => DIAGRAMS.has(each)) ?? '';
  const draw = classes.includes('file') || classes.includes('example') ? undefined : DIAGRAMS.get(kind);
  if (!draw) return codeBlock(content, info);
  // As an image, an SVG can neither run a script nor fetch anything.
  const data = dataUri('image/svg+xml', await draw(content, place));
  return markup`<figure class="diagram"><img src="${data}" alt="${kind} diagram"></figure>`;
}

function replace(token: Token, { source }: Markup): void {
  Object.assign(token, { type: 'html_inline', content: source, children: null });
}

function rendered(tokens: Token[]): Markup {
  return new Markup(parser.renderer.render(tokens, parser.options, {}));
}

function titleToken({ title, path }: Source, assets: Assets): Token {
  const [token] = parser.parseInline(
    title ?? basename(path).replace(/[^\p{L}\p{N}\s]/gu, (mark) => `&#${mark.codePointAt(0)};`),
    {},
  ) as [Token];
  prepareText(token, { file: path, line: 1 }, assets);
  return token;
}

function labelOf(inline: Token): Label {
  return { content: rendered([inline]), text: textOf(inline).trim() };
}

function textOf({ children }: Token): string {
  return (children ?? [])
    .map(({ type, content }) => (type === 'html_inline' ? '' : type.endsWith('break') ? ' ' : content))
    .join('');
}

/** Takes Pandoc's `{#id}` off a heading. */
function takeId({ children }: Token): string | undefined {
  const last = children?.at(-1);
  const found = last?.type === 'text' && /\s*\{([#.-][^{}]*)\}$/.exec(last.content);
  if (!found) return undefined;
  last.content = last.content.slice(0, found.index);
  return /#(\S+)/.exec(found[1] ?? '')?.[1];
}

/** As GitHub makes them, so that a document's own links work. */
function slugOf(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}
