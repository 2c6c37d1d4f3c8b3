import { nearest } from '../../text/nearest.ts';
import { errorAt, isAsciiDoc, type Document, type SourceLocation } from '../document.ts';

/** What bbt sees in a document. It reads line by line, and ignores CommonMark's rules for lists. */
type Item =
  | Heading
  | WrittenStep
  | {
      readonly kind: 'problem';
      readonly location: SourceLocation;
      readonly message: string;
      readonly isError: boolean;
    };

export interface Heading {
  readonly kind: 'feature' | 'background' | 'scenario';
  readonly location: SourceLocation;
  readonly title: string;
}

export interface WrittenStep {
  readonly kind: 'step';
  readonly location: SourceLocation;
  /** In lower case. */
  readonly keyword: string;
  readonly text: string;
  /** The first fenced block before the next step or heading. */
  block?: Fence;
}

interface Fence {
  readonly location: SourceLocation;
  readonly text: string;
  readonly isClosed: boolean;
}

const KEYWORDS = ['given', 'when', 'then', 'and', 'but'];
/** Matches a step with the wrong list marker or with none, and the second line of a step that was wrapped. */
const NEARLY_A_STEP = /^\s*(?:(?:[*+-]|\d+[.)])\s*(?:\[.\] )?(?:given|when|then|and|but)\b.*`|then\b.*`|(?:and|or) `)/i;
const HEADINGS: Record<string, Heading['kind']> = {
  feature: 'feature',
  background: 'background',
  scenario: 'scenario',
  example: 'scenario',
};

const MARKDOWN = { fence: /^([ \t]*)(`{3,}(?!.*`)|~{3,})/, heading: /^\s*#+\s*([^\s:]*)(.*)/ };
/** A line of nothing but `=` delimits a block, and does not end the scenario. */
const ASCIIDOC = { fence: /^([ \t]*)(-{4,})/, heading: /^\s*=+\s*(?=[^\s=])([^\s:]*)(.*)/ };

export function outlineOf(document: Document): Item[] {
  const { path, text } = document;
  const syntax = isAsciiDoc(document) ? ASCIIDOC : MARKDOWN;
  const lines = text.split('\n');
  const items: Item[] = [];
  let isInScenario = false;
  let step: WrittenStep | undefined;
  for (let index = 0; index < lines.length; index++) {
    const [line = '', location] = [lines[index], { file: path, line: index + 1 }];
    const [, indent = '', mark] = syntax.fence.exec(line) ?? [];
    if (mark !== undefined) {
      const start = index + 1;
      while (++index < lines.length && !lines[index]?.trimStart().startsWith(mark));
      const isClosed = index < lines.length;
      if (step) step.block ??= { location, isClosed, text: withoutIndent(lines.slice(start, index), indent) };
      if (!isClosed)
        items.push({
          kind: 'problem',
          location,
          isError: false,
          message: 'this code block is never closed, so nothing after it is read',
        });
      continue;
    }
    const [, word, rest = ''] = syntax.heading.exec(line) ?? [];
    if (word !== undefined) {
      const kind = Object.hasOwn(HEADINGS, word.toLowerCase()) ? HEADINGS[word.toLowerCase()] : undefined;
      if (kind) items.push({ kind, location, title: rest.replace(/^[\s:#]+/, '').replace(/(?<![\s#])[\s#]+$/, '') });
      isInScenario = kind === 'scenario' || kind === 'background';
      step = undefined;
      continue;
    }
    const item = listItem(line, location, isInScenario);
    if (item) items.push(item);
    if (item?.kind === 'step') step = item;
  }
  return items;
}

/** Returns a step's code block. A missing or unclosed block is only an error here, for a step that needs it. */
export function blockOf({ location, block }: WrittenStep): string {
  const kind = isAsciiDoc({ path: location.file, text: '' }) ? 'block between ---- lines' : 'fenced code block';
  if (!block) throw errorAt(location, `this step needs a \`code span\`, or a ${kind} after it`);
  if (!block.isClosed) throw errorAt(block.location, 'this code block is never closed');
  return block.text;
}

function listItem(line: string, location: SourceLocation, isInScenario: boolean): Item | undefined {
  const [, text = '', word = ''] = /^\s*-[ \t]+([*_]*([a-zA-Z]*).*)/.exec(line) ?? [];
  const keyword = word.toLowerCase();
  const problem = (message: string, isError: boolean): Item => ({ kind: 'problem', location, message, isError });
  if (KEYWORDS.includes(keyword)) {
    if (isInScenario) return { kind: 'step', location, keyword, text: text.trimEnd() };
    return text.includes('`')
      ? problem('this step is not run: it is not under a Scenario, Example or Background heading', false)
      : undefined;
  }
  if (isInScenario && NEARLY_A_STEP.test(line))
    return problem('this line is not run: a step is one line that starts with "- "', false);
  if (!isInScenario || !/`|\b(?:output|error)\b/.test(text) || text.startsWith('[')) return undefined;
  const meant = keyword === 'the' ? undefined : nearest(keyword, KEYWORDS, 1);
  return meant
    ? problem(`a step cannot start with "${word}" (did you mean ${meant}?)`, true)
    : problem('this item is not a step, so it is not run; for a plain list, use * instead of -', false);
}

/** The content may be indented like its fence, or start at the margin. */
function withoutIndent(lines: readonly string[], indent: string): string {
  const isIndented = lines.every((line) => line.startsWith(indent) || line.trim() === '');
  return lines.map((line) => `${isIndented ? line.slice(indent.length) : line}\n`).join('');
}
