import { didYouMean, nearest } from '../../text/nearest.ts';
import type { Phrase } from '../bindings.ts';
import { duplicateNameChecker, errorAt, formatLocation, type Document, type SourceLocation } from '../document.ts';
import { linesFrom } from '../implementations.ts';
import { closedBlocksOf, type Block } from '../markdown.ts';
import { plainHeadings } from '../prose.ts';
import type { ReaderContext } from '../reader.ts';

/** What the Markdown files of one Subplot document hold. */
export interface Content {
  readonly scenarios: WrittenScenario[];
  readonly files: Map<string, string>;
  readonly fileLocations: Map<string, SourceLocation>;
}

export interface WrittenScenario {
  readonly title: string;
  /** The title with its markup, if it has any. */
  readonly writtenTitle?: string;
  readonly location: SourceLocation;
  readonly steps: (Phrase & { readonly keyword: string })[];
}

type Fence = Extract<Block, { kind: 'fence' }>;
type Heading = Extract<Block, { kind: 'heading' }>;

const KINDS = ['given', 'when', 'then'];
/** The characters that can start inline markup. A file whose titles have none isn't parsed a second time. */
const MARKUP = /[*_~`[<&\\]/;

export function isScenarioFence(block: Block): block is Fence {
  return block.kind === 'fence' && attributesOf(block.info).classes.includes('scenario');
}

export function contentOf(markdowns: readonly Document[], { warn, note }: ReaderContext): Content {
  const content: Content = { scenarios: [], files: new Map(), fileLocations: new Map() };
  const [checkTitle, checkFileName] = [duplicateNameChecker(), duplicateNameChecker()];
  let [heading, open] = [] as [Heading?, { level: number; scenario: WrittenScenario }?];
  for (const block of markdowns.flatMap((markdown) => closedBlocksOf(markdown))) {
    if (block.kind === 'heading') {
      heading = block;
      if (open && block.level <= open.level) open = undefined;
    } else if (block.kind === 'fence' && attributesOf(block.info).classes.includes('file')) {
      const [name, text] = embeddedFile(block) ?? [];
      if (name === undefined || text === undefined) continue;
      content.fileLocations.set(name, block.location);
      checkFileName(name.toLowerCase(), block.location, `the embedded file ${name}`);
      content.files.set(name, text);
    } else if (isScenarioFence(block)) {
      if (!heading) throw errorAt(block.location, 'this scenario comes before any heading, and so has no title');
      if (!open) {
        const title = titleOf(heading.text);
        checkTitle(title, heading.location, `the scenario "${title}"`);
        open = { level: heading.level, scenario: { title, location: heading.location, steps: [] } };
        content.scenarios.push(open.scenario);
      }
      addSteps(open.scenario, block);
    } else if (looksLikeSteps(block))
      warn(block.location, 'this is not run: steps need a fence marked scenario, after a blank line');
  }
  return { ...content, scenarios: withPlainTitles(content.scenarios, markdowns, note) };
}

/** A heading's text without Pandoc's attributes, such as `{#id}`. */
function titleOf(heading: string): string {
  return heading.replace(/\s*\{[#.-][^{}]*\}$/, '').replace(/\s+/g, ' ');
}

/** Takes the markup out of the titles. Titles that differ only in their markup keep it, so that each can be selected. */
function withPlainTitles(
  scenarios: readonly WrittenScenario[],
  markdowns: readonly Document[],
  note: ReaderContext['note'],
): WrittenScenario[] {
  const marked = new Set(scenarios.filter(({ title }) => MARKUP.test(title)).map(({ location }) => location.file));
  const headings = new Map(
    markdowns.filter(({ path }) => marked.has(path)).map((markdown) => [markdown.path, plainHeadings(markdown)]),
  );
  const plainTitle = ({ title, location }: WrittenScenario): string =>
    titleOf(headings.get(location.file)?.get(location.line) ?? '').trim() || title;
  const [firsts, shared] = [new Map<string, SourceLocation>(), new Set<string>()];
  for (const scenario of scenarios) {
    const title = plainTitle(scenario);
    const first = firsts.get(title);
    if (first) {
      shared.add(title);
      note(
        scenario.location,
        `Subplot refuses this title, which differs only in markup from the title at ${formatLocation(first)}; reword one`,
      );
    } else firsts.set(title, scenario.location);
  }
  return scenarios.map((scenario) => {
    const title = plainTitle(scenario);
    return title === scenario.title || shared.has(title)
      ? scenario
      : { ...scenario, title, writtenTitle: scenario.title };
  });
}

function looksLikeSteps(block: Block): boolean {
  if (block.kind === 'html')
    return !block.text.trimStart().startsWith('<!--') && /^(?:```|~~~)+ *scenario/m.test(block.text);
  if (block.kind === 'fence' && block.info !== '')
    return nearest(block.info.toLowerCase(), ['scenario'], 2) !== undefined;
  return (
    (block.kind === 'fence' || block.kind === 'indented') &&
    /^(?:(?:```|~~~)+ *scenario|given |when |then )/.test(block.text)
  );
}

/** Pandoc's attributes of a fence, where `scenario` is short for `{.scenario}`. */
export function attributesOf(info: string): {
  classes: string[];
  name: string | undefined;
  addNewline: string | undefined;
} {
  const [, language = '', braced = ''] = /^([^\s{]*)\s*(?:\{(.*)\})?/.exec(info.trim()) ?? [];
  const words = [`.${language}`, ...braced.split(/\s+/)];
  const after = (mark: string): string[] =>
    words.filter((word) => word.startsWith(mark)).map((word) => word.slice(mark.length));
  return {
    classes: after('.').filter(Boolean),
    name: after('#')[0],
    addNewline: after('add-newline=')[0]?.replace(/["']/g, ''),
  };
}

/** The name and text of an embedded file. A block without a name is only an illustration. */
function embeddedFile(fence: Fence): [string, string] | undefined {
  const { name, addNewline: newline = 'auto' } = attributesOf(fence.info);
  if (!name) return undefined;
  if (name.split('/').some((part) => ['', '.', '..'].includes(part)))
    throw errorAt(fence.location, `"${name}" cannot be the name of an embedded file`);
  if (!['auto', 'yes', 'no'].includes(newline))
    throw errorAt(fence.location, `add-newline must be auto, yes or no, not "${newline}"`);
  // The newline before the closing fence is not part of the file.
  const text = fence.text.slice(0, -1);
  return [name, newline === 'yes' || (newline === 'auto' && !text.endsWith('\n')) ? `${text}\n` : text];
}

function addSteps({ steps }: WrittenScenario, fence: Fence): void {
  for (const { text: line, location } of linesFrom({ ...fence.location, line: fence.location.line + 1 }, fence.text)) {
    if (line.trim() === '') continue;
    if (/^\s/.test(line)) throw errorAt(location, 'a step cannot be indented');
    // Subplot collapses runs of spaces and tabs, even inside quotes.
    const [, keyword = '', text = ''] = /^(\S+)\s*(.*)/s.exec(line.trimEnd().replace(/[ \t]+/g, ' ')) ?? [];
    const [word, last] = [keyword.toLowerCase(), steps.at(-1)];
    if (KINDS.includes(word)) steps.push({ kind: word.toUpperCase(), keyword, text, location });
    else if (!['and', 'but', '...'].includes(word))
      throw errorAt(
        location,
        `a step starts with given, when, then, and or but, not "${keyword}"${didYouMean(word, KINDS)}`,
      );
    else if (!last) throw errorAt(location, `"${keyword}" must follow another step`);
    else if (word === '...') steps.splice(-1, 1, { ...last, text: `${last.text} ${text}` });
    else steps.push({ kind: last.kind, keyword, text, location });
  }
}
