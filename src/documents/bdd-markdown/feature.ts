import { nearest } from '../../text/nearest.ts';
import type { Phrase } from '../bindings.ts';
import { errorAt, type Document, type SourceLocation } from '../document.ts';
import { closedBlocksOf, type Block } from '../markdown.ts';
import type { ReaderContext } from '../reader.ts';
import { Yaml } from '../yaml.ts';

export interface Feature extends FrontMatter {
  readonly title: string;
  readonly location: SourceLocation;
  readonly scenarios: readonly WrittenScenario[];
}

export interface WrittenScenario {
  readonly title: string;
  readonly location: SourceLocation;
  /** A Background runs once, as a scenario before the others of its feature or rule. */
  readonly isBackground?: boolean;
  readonly steps: WrittenStep[];
  /** For a Scenario Outline: the rows of each of its tables, starting with the heading row. */
  readonly tables?: (readonly string[])[][];
}

export interface WrittenStep extends Phrase {
  readonly keyword: string;
  readonly isRetried: boolean;
  block?: string;
}

const KEYWORDS = ['Given', 'When', 'Then', 'And', 'Soon'];
const HEADING = /^(Feature|Background|Rule|Scenario Outline|Scenario|Examples|Example)(?:\s*:\s*(.*))?$/s;

interface FrontMatter {
  readonly needs: readonly { readonly title: string; readonly location: SourceLocation }[];
  readonly order: 'first' | 'last' | undefined;
  readonly run: 'never' | 'only' | undefined;
  /** Empty if the feature runs just once. */
  readonly variants: readonly Record<string, unknown>[];
  readonly exampleContext: Record<string, unknown>;
}

const KEYS = ['needs', 'order', 'run', 'variants', 'exampleContext'];

export function readFeature(document: Document, warn: ReaderContext['warn']): Feature {
  const { frontMatter, markdown } = splitFrontMatter(document, warn);
  const scenarios: WrittenScenario[] = [];
  let feature: Pick<Feature, 'title' | 'location'> | undefined;
  let rule: { level: number; from: number } | undefined;
  /** The lists to which the next steps and table rows are added. */
  let [steps, table] = [] as [WrittenStep[]?, (readonly string[])[]?];

  const enter = ({ location, level, text }: Extract<Block, { kind: 'heading' }>): void => {
    const [, keyword = level === 1 ? 'Feature' : 'Scenario', title = text] = HEADING.exec(text) ?? [];
    steps = table = undefined;
    if (rule && level <= rule.level) rule = undefined;
    if (level === 1 && feature) throw errorAt(location, 'a file holds one feature; start a scenario with ##');
    if (level === 1) return void (feature = { title, location });
    if (!feature) throw errorAt(location, "the first heading must be the feature's title, with one #");
    if (keyword === 'Rule') rule = { level, from: scenarios.length };
    else if (keyword === 'Background') {
      if (scenarios.slice(rule?.from).some(({ isBackground }) => !isBackground))
        throw errorAt(location, 'a Background must come before the scenarios of its feature or rule');
      scenarios.push({ title: title || keyword, location, isBackground: true, steps: (steps = []) });
    } else if (keyword === 'Examples') {
      if (!scenarios.at(-1)?.tables?.push((table = [])))
        throw errorAt(location, 'Examples must follow a Scenario Outline');
    } else {
      scenarios.push({
        title,
        location,
        steps: (steps = []),
        tables: keyword === 'Scenario Outline' ? [] : undefined,
      });
    }
  };

  const lines = markdown.text.split('\n');
  for (const block of closedBlocksOf(markdown)) {
    if (block.within === 'quote') {
      const at = lines.slice(block.location.line, block.end - 1).findIndex(startsAsStep);
      if (at >= 0)
        throw errorAt(
          { ...block.location, line: block.location.line + at + 1 },
          'a step needs a blank line between it and the description above',
        );
      continue;
    }
    const last = steps?.at(-1);
    if (block.kind === 'heading') enter(block);
    else if (block.kind === 'row' && table) {
      if (block.isHeading && table.length > 0) scenarios.at(-1)?.tables?.push((table = []));
      table.push(block.cells);
    } else if (table && block.kind === 'paragraph' && block.text.includes('|'))
      throw errorAt(
        block.location,
        'this is not part of a table; a table needs a heading row, a row of dashes, and no blank line',
      );
    else if (block.kind === 'fence' && last && last.block === undefined) last.block = block.text;
    else if (block.kind === 'paragraph' || block.kind === 'indented' || block.kind === 'html')
      addStep(block, steps, warn);
    else if (last) warn(block.location, 'this belongs to no step, and is not used');
  }
  if (!feature)
    throw errorAt({ file: document.path, line: 1 }, 'there is no feature here; start with a heading such as # Title');
  if (scenarios.every(({ isBackground }) => isBackground))
    throw errorAt(feature.location, 'this feature has no scenario');
  const bare = scenarios.find(
    ({ tables }) => tables && (tables.length === 0 || tables.some((rows) => rows.length < 2)),
  );
  if (bare)
    throw errorAt(bare.location, 'a Scenario Outline needs a heading Examples, with a table of at least one row');
  return {
    ...frontMatter,
    ...feature,
    scenarios: scenarios.filter((each) => !each.isBackground || each.steps.length > 0),
  };
}

function startsAsStep(line: string): boolean {
  return KEYWORDS.some((keyword) => line.startsWith(`${keyword} `));
}

function addStep(
  { kind, text: written, location, within }: Block & { text: string },
  steps: WrittenStep[] | undefined,
  warn: ReaderContext['warn'],
): void {
  // Markdown puts the text that follows a comment on the same line into the comment's HTML block.
  const visible = kind === 'html' ? written.replace(/<!--[^]*?(?:-->|$)/g, '') : written;
  const lines = visible
    .trim()
    .split('\n')
    .map((line) => line.trim());
  const [, keyword = '', text = ''] = /^(\S*)\s*(.*)/s.exec(lines.join(' ')) ?? [];
  if (!KEYWORDS.includes(keyword)) {
    if (!steps || keyword === '') return;
    const word = keyword.replace(/[*_:]/g, '').toLowerCase();
    const meant =
      word === 'but'
        ? 'and'
        : ['the', 'an', 'any', 'they', 'them'].includes(word)
          ? undefined
          : nearest(
              word,
              KEYWORDS.map((each) => each.toLowerCase()),
              1,
            );
    if (meant)
      throw errorAt(
        location,
        `a step cannot start with "${keyword}" (did you mean ${KEYWORDS.find((each) => each.toLowerCase() === meant)}?)`,
      );
    return warn(location, 'this paragraph is not a step, so it is not run; if it is a description, start it with >');
  }
  if (!steps) throw errorAt(location, 'this step is not under the heading of a scenario or Background');
  if (kind !== 'paragraph' || within)
    throw errorAt(location, 'a step must be a paragraph of its own, not indented or in a list');
  const joined = lines.findIndex((line, index) => index > 0 && startsAsStep(line));
  if (joined > 0)
    warn(
      { ...location, line: location.line + joined },
      'this line is read as part of the step above; to make it a separate step, put a blank line before it',
    );
  const last = steps.at(-1);
  if (keyword !== 'And')
    steps.push({
      kind: keyword === 'Soon' ? 'THEN' : keyword.toUpperCase(),
      isRetried: keyword === 'Soon',
      keyword,
      text,
      location,
    });
  else if (last) steps.push({ kind: last.kind, isRetried: last.isRetried, keyword, text, location });
  else throw errorAt(location, '"And" must follow another step');
}

/**
 * Returns the front matter, and the document with blank lines instead of it. Unknown keys are allowed, because a
 * project may have its own.
 */
function splitFrontMatter(
  document: Document,
  warn: ReaderContext['warn'],
): { frontMatter: FrontMatter; markdown: Document } {
  const { path: file, text } = document;
  const [whole = '', body = ''] = /^---[ \t]*\n([^]*?)^---[ \t]*$/my.exec(text) ?? [];
  if (whole === '' && /^---[ \t]*\n/.test(text))
    throw errorAt({ file, line: 1 }, 'the front matter is never closed; end it with a line of ---');
  const yaml = Yaml.parse(body, { file, line: 2 });
  for (const key of Object.keys(yaml.mapping())) {
    const meant = nearest(key, KEYS, 1);
    if (meant && meant !== key) warn(yaml.get(key).location, `${key} is ignored (did you mean ${meant}?)`);
  }
  return {
    markdown: { path: file, text: whole.replace(/[^\n]/g, '') + text.slice(whole.length) },
    frontMatter: {
      needs: yaml
        .get('needs')
        .itemsOrOne()
        .map((item) => ({ title: item.text(), location: item.location })),
      order: yaml.get('order').oneOf(['first', 'last']),
      run: yaml.get('run').oneOf(['never', 'only']),
      variants: yaml
        .get('variants')
        .items()
        .map((item) => item.mapping()),
      exampleContext: yaml.get('exampleContext').mapping(),
    },
  };
}
