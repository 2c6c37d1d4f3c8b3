import { didYouMean } from '../../text/nearest.ts';
import type { Binding, Phrase } from '../bindings.ts';
import { errorAt, type Document, type SourceLocation } from '../document.ts';
import { implementationOf, isHeader, KINDS, linesFrom, type Implementation, type Line } from '../implementations.ts';
import { closedBlocksOf } from '../markdown.ts';
import type { Reading } from '../reader.ts';

export interface Yarn {
  readonly scenarios: { readonly title: string; readonly place: SourceLocation; readonly steps: WrittenStep[] }[];
  readonly implementations: Implementation[];
}

export interface WrittenStep extends Phrase {
  /** As written, so maybe AND. */
  readonly keyword: string;
}

const KEYWORDS = ['SCENARIO', ...KINDS, 'AND', '...', 'IMPLEMENTS', 'EXAMPLE'];
const STEP_LIKE = new RegExp(`^(?:SCENARIO|${KINDS.join('|')}|AND|IMPLEMENTS) `);

/** Reads the files as one document, to the letter as yarn does, and warns where that loses a step. */
export function parseYarn(documents: readonly Document[], warn: Reading['warn']): Yarn {
  const yarn: Yarn = { scenarios: [], implementations: [] };
  // Each is reversed, so that its next line is its last.
  const blocks = documents
    .flatMap((document) => codeBlocks(document, warn))
    .map((block) => block.reverse())
    .reverse();
  const take = (): Line | undefined => {
    const line = blocks.at(-1)?.pop();
    if (blocks.at(-1)?.length === 0) blocks.pop();
    return line;
  };

  for (let line = take(); line; line = take()) {
    const [keyword = '', ...words] = line.text.trim().split(/\s+/);
    // These two take the rest of their block, or the next block if there is no rest.
    if (keyword === 'EXAMPLE') blocks.pop();
    else if (keyword === 'IMPLEMENTS') {
      const [block, body] = [blocks.at(-1) ?? [], [] as Line[]];
      for (let next = block.at(-1); next && !isHeader(next) && take(); next = block.at(-1)) body.push(next);
      const swallowed = body.find(({ text }) => text.startsWith('SCENARIO '));
      if (swallowed)
        warn(swallowed.place, 'this SCENARIO counts as code of the IMPLEMENTS above it; put some text between them');
      yarn.implementations.push(implementationOf(line, body, asInYarn));
    } else if (keyword !== '') addLine(yarn, keyword, words.join(' '), line.place);
  }
  return yarn;
}

/** yarn takes the first way in which an expression matches, and then asks whether that reached the end. */
function asInYarn({ source, flags }: RegExp): Binding['match'] {
  const regex = new RegExp(`^(?:${source})`, flags);
  return (text) => {
    const match = regex.exec(text);
    return match?.[0] === text ? match : null;
  };
}

function addLine({ scenarios }: Yarn, keyword: string, text: string, place: SourceLocation): void {
  if (keyword === 'SCENARIO') return void scenarios.push({ title: text, place, steps: [] });
  if (!KEYWORDS.includes(keyword)) {
    const advice = didYouMean(keyword.toUpperCase(), KEYWORDS) || '; start a block that holds no steps with EXAMPLE';
    throw errorAt(place, `unknown keyword ${keyword}${advice}`);
  }
  const steps = scenarios.at(-1)?.steps;
  if (!steps) throw errorAt(place, `${keyword} comes before any SCENARIO`);
  if (KINDS.includes(keyword)) return void steps.push({ kind: keyword, keyword, text, place });
  const last = steps.at(-1);
  if (!last) throw errorAt(place, `${keyword} comes before any step that it could continue`);
  if (keyword === 'AND') steps.push({ kind: last.kind, keyword, text, place });
  else steps.splice(-1, 1, { ...last, text: `${last.text} ${text}` });
}

function codeBlocks(document: Document, warn: Reading['warn']): Line[][] {
  const text = document.text.replace(/^.*\t.*$/gm, expandTabs);
  const blocks = closedBlocksOf({ ...document, text }, { fences: false });
  let htmlEnd = 0;
  return blocks.flatMap((block, index) => {
    // To yarn's Markdown library, an HTML element goes on over blank lines until its closing tag.
    const tag = block.kind === 'html' ? /^<(\w+)/.exec(block.text)?.[1] : undefined;
    if (tag)
      htmlEnd = Math.max(
        htmlEnd,
        blocks.findIndex((each, at) => at >= index && 'text' in each && each.text.includes(`</${tag}>`)),
      );
    if (index < htmlEnd) return [];
    if (block.kind === 'indented' && !block.within) return [linesFrom(block.place, block.text.trimEnd())];
    if (block.kind !== 'paragraph' && block.kind !== 'indented') return [];
    const lost = linesFrom(block.place, block.text).find((line) => STEP_LIKE.test(line.text.trim()));
    if (lost)
      warn(lost.place, 'this is not read as a step: it needs an indent of four after a blank line, outside any list');
    return [];
  });
}

/** yarn's Markdown library does this to code too. */
function expandTabs(line: string): string {
  return line.split('\t').reduce((done, piece) => done + ' '.repeat(4 - (done.length % 4)) + piece);
}
