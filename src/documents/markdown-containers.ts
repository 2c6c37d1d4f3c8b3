// Rules for markdown-it that look inside two things that CommonMark treats as plain text: MkDocs' admonitions and tabs,
// and HTML elements such as <details>.
import type { MarkdownIt, StateBlock } from 'markdown-it';

/** `!!! note`, `??? note`, `???+ note` and `=== "Tab"`. Their content is indented by four spaces. */
const MKDOCS_HEADING = /^(?:(?:!!!|\?\?\?\+?) *\S|===[!+]{0,2} +")/;
/** A tag at the start of a line, except for the elements whose content is not Markdown. */
const TAG = /^<\/?(?!(?:pre|script|style|textarea)\b)[a-z][\w-]*(?:[\s/>]|$)/i;

export function containerRules(parser: MarkdownIt): void {
  const interrupts = { alt: ['paragraph', 'reference', 'blockquote'] };
  parser.block.ruler.before('html_block', 'mkdocs', mkdocsContainer, interrupts);
  parser.block.ruler.before('html_block', 'tag_line', tagLine, interrupts);
}

function mkdocsContainer(state: StateBlock, line: number, end: number, onlyTest: boolean): boolean {
  if (!MKDOCS_HEADING.test(textOf(state, line))) return false;
  if (onlyTest) return true;
  const outerIndent = state.blkIndent;
  state.blkIndent = (state.sCount[line] ?? 0) + 4;
  state.line = line + 1;
  state.push('container_open', 'div', 1);
  state.md.block.tokenize(state, line + 1, end);
  state.push('container_close', 'div', -1);
  state.blkIndent = outerIndent;
  return true;
}

/** In CommonMark, HTML goes on to the next blank line. Here it ends with its own line. */
function tagLine(state: StateBlock, line: number, _end: number, onlyTest: boolean): boolean {
  const text = textOf(state, line);
  if (!TAG.test(text) || text.lastIndexOf('<!--') > text.lastIndexOf('-->')) return false;
  if (!onlyTest) state.line = line + 1;
  return true;
}

/** A line without its indentation. Empty if it is indented so far that it is code. */
function textOf({ src, bMarks, tShift, eMarks, sCount, blkIndent }: StateBlock, line: number): string {
  if ((sCount[line] ?? 0) - blkIndent >= 4) return '';
  return src.slice((bMarks[line] ?? 0) + (tShift[line] ?? 0), eMarks[line]);
}
