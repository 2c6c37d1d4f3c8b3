import MarkdownIt, { type Token } from 'markdown-it';
import { errorAt, type Document, type SourceLocation } from './document.ts';
import { containerRules } from './markdown-containers.ts';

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
  | { readonly kind: 'fence'; readonly marker: string; readonly info: string; readonly text: string }
  | { readonly kind: 'row'; readonly cells: readonly string[]; readonly isHeading: boolean }
);

export type Fence = Block & { kind: 'fence' };

/**
 * - `without-fences`: fence markers are plain text, as they were before CommonMark.
 * - `with-containers`: blocks are also found directly under an HTML tag, and in MkDocs' admonitions and tabs.
 */
type Flavour = 'commonmark' | 'without-fences' | 'with-containers';

/** A cache. Every candidate dialect asks for a file's blocks, and then the chosen reader asks again. */
const parsed = new WeakMap<Document, Partial<Record<Flavour, readonly Block[]>>>();

export function blocksOf(document: Document, flavour: Flavour = 'commonmark'): readonly Block[] {
  const known = parsed.get(document) ?? {};
  parsed.set(document, known);
  return (known[flavour] ??= parse(document, flavour));
}

function parse({ path, text }: Document, flavour: Flavour): Block[] {
  const parser = new MarkdownIt({ html: true }).disable('inline');
  if (flavour === 'without-fences') parser.disable(['fence', 'table']);
  if (flavour === 'with-containers') parser.use(containerRules);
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
      return {
        ...common,
        kind: 'fence',
        marker: token.markup,
        info: token.info.trim(),
        text: content.replace(/[^\n]$/, '$&\n'),
      };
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
export function closedBlocksOf(document: Document, flavour?: Flavour): readonly Block[] {
  const blocks = blocksOf(document, flavour);
  const open = unclosedAtEnd(blocks);
  if (open) throw errorAt(open.location, `this ${open.kind === 'fence' ? 'code block' : 'comment'} is never closed`);
  return blocks;
}

export function unclosedAtEnd(blocks: readonly Block[]): Block | undefined {
  const last = blocks.at(-1);
  const isOpenFence = last?.kind === 'fence' && !isClosed(last);
  const isOpenComment = last?.kind === 'html' && last.text.lastIndexOf('<!--') > last.text.lastIndexOf('-->');
  return isOpenFence || isOpenComment ? last : undefined;
}

/** A closed fence is two lines longer than its text. */
export function isClosed({ location, end, text }: Fence): boolean {
  return end - location.line > text.split('\n').length;
}

function cellsAfter(tokens: readonly Token[], start: number): string[] {
  const cells: string[] = [];
  for (let at = start, token = tokens[at]; token && token.type !== 'tr_close'; token = tokens[++at]) {
    if (token.type === 'inline') cells.push(token.content);
  }
  return cells;
}
