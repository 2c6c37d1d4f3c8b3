// Markdown as a reader sees it, with inline markup and footnotes. markdown.ts only finds the blocks, which is faster.
import MarkdownIt, { type Token } from 'markdown-it';
import footnotes from 'markdown-it-footnote';
import type { Document } from './document.ts';

// Inline footnotes are off, because they would turn a regular expression such as ^[a-z] into one.
export const proseParser = new MarkdownIt({ html: true }).use(footnotes).disable('footnote_inline');

/** The text of an inline token, without its markup. An image counts as its description. */
export function textOf({ children }: Token): string {
  return (children ?? [])
    .map((child) => {
      if (child.type === 'image') return textOf(child);
      return child.type === 'html_inline' ? '' : child.type.endsWith('break') ? ' ' : child.content;
    })
    .join('');
}

/** The text of each heading without its markup, by line number. */
export function plainHeadings({ text }: Document): Map<number, string> {
  const tokens = proseParser.parse(text, {});
  return new Map(
    tokens.flatMap(({ type, map }, index): [number, string][] => {
      const inline = tokens[index + 1];
      return type === 'heading_open' && map && inline ? [[map[0] + 1, textOf(inline)]] : [];
    }),
  );
}

/** The addresses of a document's images. */
export function imagesIn({ text }: Document): string[] {
  return proseParser
    .parse(text, {})
    .flatMap(({ children }) => children ?? [])
    .filter(({ type }) => type === 'image')
    .map((image) => proseParser.normalizeLinkText(String(image.attrGet('src') ?? '')));
}
