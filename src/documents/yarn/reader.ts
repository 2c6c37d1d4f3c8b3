import { join } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { didYouMean } from '../../text/nearest.ts';
import { findBinding, unknownStep, type Binding, type Phrase } from '../bindings.ts';
import { duplicateNameChecker, errorAt, type Document, type SourceLocation } from '../document.ts';
import { implementationOf, isHeader, KINDS, linesFrom, type Implementation, type Line } from '../implementations.ts';
import { blocksOf, closedBlocksOf } from '../markdown.ts';
import type { ReaderContext } from '../reader.ts';
import type { Scenario, ScenarioSuite, Step } from '../scenario.ts';
import { command } from '../shell.ts';
import { StepFiles } from '../step-files.ts';

const ENVIRONMENT = ['LC_ALL=C', 'SHELL=/bin/sh', 'USER=tomjon', 'USERNAME=tomjon', 'LOGNAME=tomjon'];
/** --hermetic sets these, and yarn does not. */
const UNSET = ['TZ', 'COLUMNS', 'TMPDIR'];

interface Yarn {
  readonly scenarios: { readonly title: string; readonly location: SourceLocation; readonly steps: WrittenStep[] }[];
  readonly implementations: Implementation[];
}

interface WrittenStep extends Phrase {
  /** The keyword as written, which may be AND. */
  readonly keyword: string;
}

const KEYWORDS = ['SCENARIO', ...KINDS, 'AND', '...', 'IMPLEMENTS', 'EXAMPLE'];
const STEP_LIKE = new RegExp(`^(?:SCENARIO|${KINDS.join('|')}|AND|IMPLEMENTS) `);

export function recognises(document: Document): boolean {
  return blocksOf(document).some(
    (block) => block.kind === 'indented' && !block.within && /^(?:SCENARIO|IMPLEMENTS) /.test(block.text.trimStart()),
  );
}

export function read(documents: readonly Document[], readerContext: ReaderContext): ScenarioSuite[] {
  const { settings, warn } = readerContext;
  const yarn = parseYarn(documents, warn);
  checkScenarios(yarn);
  const stepFiles = new StepFiles(settings, settings.snapshotDirectory === undefined);
  const unset = UNSET.filter((variable) => !settings.env.some(({ name }) => name === variable));
  return [
    {
      file: yarn.scenarios[0]?.location.file ?? '',
      scenarios: yarn.scenarios.map((scenario) => bindScenario(scenario, yarn, stepFiles, readerContext)),
      library: 'yarn.sh',
      support: [],
      settings: [stepFiles.setting, ...(unset.length > 0 ? [command('unset', ...unset)] : [])],
      options: ['--hermetic', ...ENVIRONMENT.map((variable) => `--env=${variable}`)],
      files: stepFiles.files,
      once: { setup: ['mkdir "$HOME"'] },
    },
  ];
}

function checkScenarios({ scenarios }: Yarn): void {
  const checkTitle = duplicateNameChecker();
  for (const { title, location, steps } of scenarios) {
    checkTitle(title, location, `the scenario "${title}"`);
    if (!steps.some(({ kind }) => kind === 'THEN'))
      throw errorAt(location, `the scenario "${title}" has no THEN, so it checks nothing`);
  }
}

function bindScenario(
  { title, location, steps: written }: Yarn['scenarios'][number],
  { implementations }: Yarn,
  stepFiles: StepFiles,
  { settings, userSteps, warn }: ReaderContext,
): Scenario {
  const snapshots = settings.snapshotDirectory && join(settings.snapshotDirectory, fileName(title));
  if (snapshots && statOrUndefined(snapshots))
    throw errorAt(location, `--snapshot would overwrite ${snapshots}; remove it, or use another --tempdir`);
  let [count, skip] = [0, undefined as string | undefined];
  const stepsOf = (...kinds: string[]): Step[] =>
    written
      .filter(({ kind }) => kinds.includes(kind))
      .map((step) => {
        const common = { location: step.location, text: `${step.keyword} ${step.text}` };
        const bound = findBinding(step, userSteps) ?? findBinding(step, implementations);
        if (!bound) {
          if (!settings.allowMissingSteps) throw unknownStep(step, [...userSteps, ...implementations]);
          const meaning = `nothing implements the step "${step.kind} ${step.text}"`;
          warn(step.location, meaning);
          skip ??= meaning;
          return { ...common, meaning, code: command('fail', meaning) };
        }
        const { meaning, code } = stepFiles.perform(bound);
        const name = `${String(++count).padStart(3, '0')}-${step.kind}-${fileName(step.text)}`;
        return { ...common, meaning, code: snapshots ? `${command('snapshot', snapshots, name)} ${code}` : code };
      });
  const assumptions = { steps: stepsOf('ASSUMING'), required: settings.requireAssumptions };
  const [steps, cleanups] = [stepsOf('GIVEN', 'WHEN', 'THEN'), stepsOf('FINALLY')];
  return { title: title || 'untitled', location, assumptions, steps, cleanups, skip };
}

/** Turns a text into a file name in the way that yarn names its snapshots. */
function fileName(text: string): string {
  return text
    .replace(/[^a-zA-Z0-9.-]+/g, '_')
    .replace(/^\.{0,2}$/, '_')
    .slice(0, 200);
}

/** Parses the files as one document, exactly as yarn does, and warns where yarn's rules lose a step. */
function parseYarn(documents: readonly Document[], warn: ReaderContext['warn']): Yarn {
  const yarn: Yarn = { scenarios: [], implementations: [] };
  // The blocks and their lines are reversed, so that `pop` returns the next one.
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
    // EXAMPLE and IMPLEMENTS consume the rest of their block, or the next block if they are on its last line.
    if (keyword === 'EXAMPLE') blocks.pop();
    else if (keyword === 'IMPLEMENTS') {
      const [block, body] = [blocks.at(-1) ?? [], [] as Line[]];
      for (let next = block.at(-1); next && !isHeader(next) && take(); next = block.at(-1)) body.push(next);
      const swallowed = body.find(({ text }) => text.startsWith('SCENARIO '));
      if (swallowed)
        warn(swallowed.location, 'this SCENARIO counts as code of the IMPLEMENTS above it; put some text between them');
      yarn.implementations.push(implementationOf(line, body, yarnMatcher));
    } else if (keyword !== '') addLine(yarn, keyword, words.join(' '), line.location);
  }
  return yarn;
}

/**
 * yarn takes the first match of an expression, and then checks that it reached the end. It doesn't backtrack to find a
 * longer one.
 */
function yarnMatcher({ source, flags }: RegExp): Binding['match'] {
  const regex = new RegExp(`^(?:${source})`, flags);
  return (text) => {
    const match = regex.exec(text);
    return match?.[0] === text ? match : null;
  };
}

function addLine({ scenarios }: Yarn, keyword: string, text: string, location: SourceLocation): void {
  if (keyword === 'SCENARIO') return void scenarios.push({ title: text, location, steps: [] });
  if (!KEYWORDS.includes(keyword)) {
    const advice = didYouMean(keyword.toUpperCase(), KEYWORDS) || '; start a block that holds no steps with EXAMPLE';
    throw errorAt(location, `unknown keyword ${keyword}${advice}`);
  }
  const steps = scenarios.at(-1)?.steps;
  if (!steps) throw errorAt(location, `${keyword} comes before any SCENARIO`);
  if (KINDS.includes(keyword)) return void steps.push({ kind: keyword, keyword, text, location });
  const last = steps.at(-1);
  if (!last) throw errorAt(location, `${keyword} must follow another step`);
  if (keyword === 'AND') steps.push({ kind: last.kind, keyword, text, location });
  else steps.splice(-1, 1, { ...last, text: `${last.text} ${text}` });
}

function codeBlocks(document: Document, warn: ReaderContext['warn']): Line[][] {
  const text = document.text.replace(/^.*\t.*$/gm, expandTabs);
  const blocks = closedBlocksOf({ ...document, text }, 'without-fences');
  let htmlEnd = 0;
  return blocks.flatMap((block, index) => {
    // In yarn's Markdown library, an HTML element continues across blank lines until its closing tag.
    const tag = block.kind === 'html' ? /^<(\w+)/.exec(block.text)?.[1] : undefined;
    if (tag)
      htmlEnd = Math.max(
        htmlEnd,
        blocks.findIndex((each, at) => at >= index && 'text' in each && each.text.includes(`</${tag}>`)),
      );
    if (index < htmlEnd) return [];
    if (block.kind === 'indented' && !block.within) return [linesFrom(block.location, block.text.trimEnd())];
    if (block.kind !== 'paragraph' && block.kind !== 'indented') return [];
    const lost = linesFrom(block.location, block.text).find((line) => STEP_LIKE.test(line.text.trim()));
    if (lost)
      warn(
        lost.location,
        'this is not read as a step: a step must be indented by four spaces, after a blank line and outside any list',
      );
    return [];
  });
}

/** yarn's Markdown library expands tabs even inside code blocks. */
function expandTabs(line: string): string {
  return line.split('\t').reduce((done, piece) => done + ' '.repeat(4 - (done.length % 4)) + piece);
}
