import MarkdownIt, { type Token } from 'markdown-it';
import { errorAt, type Document, type SourceLocation } from './document.ts';

/** One of a Markdown document's blocks. */
export type Block = {
  readonly location: SourceLocation;
  /** The number of the line after it. */
  readonly end: number;
  /** Whether it is inside a list or a quotation. */
  readonly within: 'list' | 'quote' | undefined;
} & (
  | { readonly kind: 'heading'; readonly level: number; readonly text: string }
  | { readonly kind: 'paragraph' | 'indented' | 'html'; readonly text: string }
  | { readonly kind: 'fence'; readonly info: string; readonly text: string }
  | { readonly kind: 'row'; readonly cells: readonly string[]; readonly isHeading: boolean }
);

/** A cache. Every candidate dialect asks for a file's blocks, and then the chosen reader asks again. */
const parsed = new WeakMap<Document, readonly Block[]>();

/** With `fences` off, fence markers are plain text, as they were before CommonMark. */
export function blocksOf(document: Document, { fences } = { fences: true }): readonly Block[] {
  if (!fences) return parse(document, false);
  const blocks = parsed.get(document) ?? parse(document, true);
  parsed.set(document, blocks);
  return blocks;
}

function parse({ path, text }: Document, fences: boolean): Block[] {
  const parser = new MarkdownIt({ html: true }).disable(fences ? ['inline'] : ['inline', 'fence', 'table']);
  const tokens = parser.parse(text, {});
  const containers: Block['within'][] = [];
  return tokens.flatMap((token, index): Block | [] => {
    const { type, map, content } = token;
    if (type === 'blockquote_open' || type === 'list_item_open')
      containers.push(type === 'blockquote_open' ? 'quote' : 'list');
    if (type === 'blockquote_close' || type === 'list_item_close') containers.pop();
    const common = {
      location: { file: path, line: (map?.[0] ?? 0) + 1 },
      end: (map?.[1] ?? 0) + 1,
      within: containers[0],
    };
    const inline = tokens[index + 1]?.content ?? '';
    if (type === 'heading_open') return { ...common, kind: 'heading', level: Number(token.tag[1]), text: inline };
    if (type === 'paragraph_open') return { ...common, kind: 'paragraph', text: inline };
    if (type === 'code_block') return { ...common, kind: 'indented', text: content };
    if (type === 'html_block') return { ...common, kind: 'html', text: content };
    if (type === 'fence')
      return { ...common, kind: 'fence', info: token.info.trim(), text: content.replace(/[^\n]$/, '$&\n') };
    return type === 'tr_open'
      ? {
          ...common,
          kind: 'row',
          cells: cellsAfter(tokens, index),
          isHeading: tokens[index - 1]?.type === 'thead_open',
        }
      : [];
  });
}

/** As `blocksOf`, but a fence or comment that would swallow the rest of the document is an error. */
export function closedBlocksOf(document: Document, options?: { fences: boolean }): readonly Block[] {
  const blocks = blocksOf(document, options);
  const last = blocks.at(-1);
  // A closed fence is two lines longer than its text.
  const isOpenFence = last?.kind === 'fence' && last.end - last.location.line <= last.text.split('\n').length;
  const isOpenComment = last?.kind === 'html' && last.text.lastIndexOf('<!--') > last.text.lastIndexOf('-->');
  if (last && (isOpenFence || isOpenComment))
    throw errorAt(last.location, `this ${isOpenFence ? 'code block' : 'comment'} is never closed`);
  return blocks;
}

function cellsAfter(tokens: readonly Token[], start: number): string[] {
  const cells: string[] = [];
  for (let at = start, token = tokens[at]; token && token.type !== 'tr_close'; token = tokens[++at]) {
    if (token.type === 'inline') cells.push(token.content);
  }
  return cells;
}
