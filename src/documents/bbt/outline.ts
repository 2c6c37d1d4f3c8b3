import { nearest } from '../../text/nearest.ts';
import { errorAt, isAsciiDoc, type Document, type SourceLocation } from '../document.ts';

/** What bbt sees in a document. It reads lines, and knows nothing of CommonMark's lists. */
type Item =
  | Heading
  | WrittenStep
  | { readonly kind: 'stray'; readonly place: SourceLocation; readonly message: string; readonly isError: boolean };

export interface Heading {
  readonly kind: 'feature' | 'background' | 'scenario';
  readonly place: SourceLocation;
  readonly title: string;
}

export interface WrittenStep {
  readonly kind: 'step';
  readonly place: SourceLocation;
  /** In lower case. */
  readonly keyword: string;
  readonly text: string;
  /** The first fenced block before the next step or heading. */
  block?: Fence;
}

interface Fence {
  readonly place: SourceLocation;
  readonly text: string;
  readonly isClosed: boolean;
}

const KEYWORDS = ['given', 'when', 'then', 'and', 'but'];
/** A step under another list mark or none, or the rest of one that was wrapped. */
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
    const [line = '', place] = [lines[index], { file: path, line: index + 1 }];
    const [, indent = '', mark] = syntax.fence.exec(line) ?? [];
    if (mark !== undefined) {
      const start = index + 1;
      while (++index < lines.length && !lines[index]?.trimStart().startsWith(mark));
      const isClosed = index < lines.length;
      if (step) step.block ??= { place, isClosed, text: withoutIndent(lines.slice(start, index), indent) };
      if (!isClosed)
        items.push({
          kind: 'stray',
          place,
          isError: false,
          message: 'this code block is never closed, so nothing after it is read',
        });
      continue;
    }
    const [, word, rest = ''] = syntax.heading.exec(line) ?? [];
    if (word !== undefined) {
      const kind = Object.hasOwn(HEADINGS, word.toLowerCase()) ? HEADINGS[word.toLowerCase()] : undefined;
      if (kind) items.push({ kind, place, title: rest.replace(/^[\s:#]+/, '').replace(/(?<![\s#])[\s#]+$/, '') });
      isInScenario = kind === 'scenario' || kind === 'background';
      step = undefined;
      continue;
    }
    const item = listItem(line, place, isInScenario);
    if (item) items.push(item);
    if (item?.kind === 'step') step = item;
  }
  return items;
}

/** Only a step that needs its block is at fault for it. */
export function blockOf({ place, block }: WrittenStep): string {
  const kind = isAsciiDoc({ path: place.file, text: '' }) ? 'block between ---- lines' : 'fenced code block';
  if (!block) throw errorAt(place, `this step needs a \`code span\`, or a ${kind} after it`);
  if (!block.isClosed) throw errorAt(block.place, 'this code block is never closed');
  return block.text;
}

function listItem(line: string, place: SourceLocation, isInScenario: boolean): Item | undefined {
  const [, text = '', word = ''] = /^\s*-[ \t]+([*_]*([a-zA-Z]*).*)/.exec(line) ?? [];
  const keyword = word.toLowerCase();
  const stray = (message: string, isError: boolean): Item => ({ kind: 'stray', place, message, isError });
  if (KEYWORDS.includes(keyword)) {
    if (isInScenario) return { kind: 'step', place, keyword, text: text.trimEnd() };
    return text.includes('`')
      ? stray('this step is not run: it is not under a Scenario, Example or Background heading', false)
      : undefined;
  }
  if (isInScenario && NEARLY_A_STEP.test(line))
    return stray('this line is not run: a step is one line that starts with "- "', false);
  if (!isInScenario || !/`|\b(?:output|error)\b/.test(text) || text.startsWith('[')) return undefined;
  const meant = keyword === 'the' ? undefined : nearest(keyword, KEYWORDS, 1);
  return meant
    ? stray(`a step cannot start with "${word}" (did you mean ${meant}?)`, true)
    : stray('this item is no step, and is not run; mark a plain list with * instead', false);
}

/** The content may stand under its indented fence, or at the margin. */
function withoutIndent(lines: readonly string[], indent: string): string {
  const isIndented = lines.every((line) => line.startsWith(indent) || line.trim() === '');
  return lines.map((line) => `${isIndented ? line.slice(indent.length) : line}\n`).join('');
}
