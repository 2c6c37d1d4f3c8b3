import { didYouMean } from '../../text/nearest.ts';
import { describeBinding, findBinding, unknownStep } from '../bindings.ts';
import { errorAt, formatLocation, locationAt, readDocument, type Document } from '../document.ts';
import type { Implementation } from '../implementations.ts';
import { ENGINE, evaluate } from '../jsonata/evaluate.ts';
import { fillPlaceholders, isPath, isPlainPath, placeholdersIn, valueAt } from '../placeholders.ts';
import type { ReaderContext } from '../reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite, type Step } from '../scenario.ts';
import { command, withInput } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { readFeature, type Feature, type WrittenScenario, type WrittenStep } from './feature.ts';

type Json = Record<string, unknown>;

/** The values that are known before anything runs. */
interface Values {
  readonly variant: Record<string, unknown>;
  readonly row: Record<string, unknown>;
  /** The initial context. Steps may change it, so it is only used to find a step's binding. */
  readonly context: Record<string, unknown>;
}

const VARIANT = /<variant\.([^<>\n]+)>/g;

interface BoundStep extends Step {
  readonly needsJsonata: boolean;
}

export function recognises({ path }: Document): boolean {
  return path.endsWith('.feature.md');
}

/** All the features make one suite, because they share the context. */
export function read(documents: readonly Document[], readerContext: ReaderContext): ScenarioSuite[] {
  const { settings, userSteps } = readerContext;
  const features = documents.map((document) => readFeature(document, readerContext.warn));
  const context = settings.context === undefined ? {} : readContext(settings.context);
  const stepFiles = new StepFiles(settings);
  const seeds = new Map([['context.json', asJson(context)]]);
  const scenarios: Scenario[] = [];
  const support = new Set(['check.cjs']);
  /**
   * The last scenario of each variant of a feature. Each scenario needs the one before it, so needing these means
   * needing them all.
   */
  const ends = new Map<Feature, Scenario[]>();

  for (const [feature, needed] of inDependencyOrder(features)) {
    const { order, run, exampleContext, variants } = feature;
    const seed = Object.keys(exampleContext).length > 0 ? `example-context-${seeds.size}.json` : undefined;
    if (seed) seeds.set(seed, asJson(exampleContext));
    const common = {
      opening: [seed ? `open_context "$SUITEDIR/${seed}"` : 'open_context'],
      options: [...(order ? [`--order=${order}`] : []), ...(run === 'only' ? ['--only'] : [])],
    };
    const chainFor = (variant: Json): readonly Scenario[] => {
      let needs: readonly Scenario[] = needed.flatMap((each) => ends.get(each) ?? []);
      const suffix = variants.length > 0 ? `@${describe(variant) || variants.indexOf(variant) + 1}` : '';
      for (const written of feature.scenarios) {
        for (const row of rowsOf(written)) {
          const values = { variant, row, context: { ...exampleContext, ...context } };
          const steps = written.steps.map((step) => bindStep(step, values, userSteps, stepFiles, run === 'never'));
          if (steps.some(({ needsJsonata }) => needsJsonata)) support.add(ENGINE);
          const skip =
            run === 'never' ? 'its feature is marked run: never' : written.steps.length === 0 ? NO_STEPS : undefined;
          const title = `${written.title}${written.tables ? ` (${describe(row)})` : ''}${suffix}`;
          const scenario = { ...common, title, location: written.location, steps, needs, skip };
          scenarios.push(scenario);
          if (skip !== NO_STEPS) needs = [scenario];
        }
      }
      return needs;
    };
    ends.set(feature, (variants.length > 0 ? variants : [{}]).flatMap(chainFor));
  }
  return [
    {
      file: documents[0]?.path ?? '',
      scenarios,
      library: 'bdd-markdown.sh',
      support: [...support],
      settings: [stepFiles.setting, `soon_ms=${settings.soonMs}`],
      options: [],
      files: new Map([...stepFiles.files, ...seeds]),
    },
  ];
}

/** Maps each feature to the features that it needs, in an order in which those come first. */
function inDependencyOrder(features: readonly Feature[]): Map<Feature, Feature[]> {
  const ordered = new Map<Feature, Feature[]>();
  const visit = (feature: Feature, path: readonly Feature[]): void => {
    if (ordered.has(feature)) return;
    const needed = feature.needs.map((need) => {
      const [found, second] = features.filter(({ title }) => title === need.title);
      if (!found)
        throw errorAt(
          need.location,
          `no feature has the title "${need.title}"${
            didYouMean(
              need.title,
              features.map(({ title }) => title),
            ) || '; name its file too, or their directory'
          }`,
        );
      if (second)
        throw errorAt(
          need.location,
          `two features have the title "${need.title}": ${formatLocation(found.location)} and ${formatLocation(second.location)}`,
        );
      if (path.includes(found))
        throw errorAt(
          need.location,
          `needs makes a cycle: ${[...path.slice(path.indexOf(found)), found].map(({ title }) => title).join(' -> ')}`,
        );
      visit(found, [...path, found]);
      return found;
    });
    ordered.set(feature, needed);
  };
  for (const feature of features) visit(feature, [feature]);
  return ordered;
}

function rowsOf({ tables }: WrittenScenario): Json[] {
  return (
    tables?.flatMap(([names = [], ...rows]) =>
      rows.map((cells) => Object.fromEntries(names.map((name, column) => [name, cells[column] ?? '']))),
    ) ?? [{}]
  );
}

function describe(values: Json): string {
  return Object.keys(values)
    .map((name) => valueAt(name, values))
    .join(', ');
}

function readContext(path: string): Json {
  const document = readDocument(path);
  let value: unknown;
  try {
    value = JSON.parse(document.text);
  } catch (error) {
    const { message } = error as SyntaxError;
    throw errorAt(locationAt(document, Number(/position (\d+)/.exec(message)?.[1] ?? 0)), `not valid JSON: ${message}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Json;
  throw errorAt(locationAt(document, 0), 'the context must be a JSON object');
}

function asJson(value: Json): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

/**
 * Fills the placeholders whose values are known now, and leaves those of the context to the script. With `isLenient`, a
 * step without a binding is not an error here.
 */
function bindStep(
  step: WrittenStep,
  values: Values,
  implementations: readonly Implementation[],
  stepFiles: StepFiles,
  isLenient: boolean,
): BoundStep {
  const { location, keyword } = step;
  const { variant, row, context } = values;
  const fill = (text: string): string => {
    const varied = text.replace(VARIANT, (whole, path: string) => valueAt(path, variant) ?? whole);
    const fromRow = fillPlaceholders(varied, (path) => valueAt(path, row));
    return fillPlaceholders(fromRow, (path) => valueAt(path, { variant }));
  };
  const [text, block] = [fill(step.text), step.block === undefined ? undefined : fill(step.block)];
  const known = { ...(Object.keys(variant).length > 0 && { variant }), ...row };
  const data = { ...context, ...known };
  const expressions = [text, block ?? ''].flatMap(placeholdersIn).filter((each) => !isPlainPath(each));
  const needsJsonata = expressions.length > 0;
  const knownWords = needsJsonata ? [JSON.stringify(known)] : [];
  const common = { location, text: `${keyword} ${text}`, needsJsonata };
  const failing = (meaning: string): BoundStep => ({ ...common, meaning, code: command('fail', meaning) });

  for (const expression of isLenient ? [] : expressions) {
    if (isPath(expression.replace(VARIANT, 'x')) || valueAt(expression, data) !== undefined) continue;
    const { error } = evaluate(expression);
    if (error !== undefined) throw errorAt(location, `\${${expression}} is not valid JSONata: ${error}`);
  }
  // An error is ignored here, because an expression that fails on the initial values may work when the step runs.
  const sample = (expression: string): string | undefined =>
    valueAt(expression, data) ?? (isPlainPath(expression) ? undefined : evaluate(expression, data).value);
  const phrase = { ...step, text: fillPlaceholders(text, sample) };
  const bound = findBinding(phrase, implementations) ?? findBinding({ ...step, text }, implementations);
  if (!bound && isLenient) return failing('nothing implements this step');
  if (!bound) throw unknownStep(phrase, implementations);
  const [unfilled] = text.match(VARIANT) ?? [];
  if (unfilled !== undefined) return failing(`the placeholder ${unfilled} has no value`);

  const { binding } = bound;
  const { meaning, code } =
    placeholdersIn(text).length === 0
      ? stepFiles.perform(bound)
      : {
          meaning: `${describeBinding(binding)}, filled from the context`,
          code: command('perform_filled', stepFiles.nameOf(binding), binding.pattern, text, ...knownWords),
        };
  const input =
    block === undefined
      ? []
      : [withInput(placeholdersIn(block).length > 0 ? command('filled_block', ...knownWords) : 'block', block)];
  return {
    ...common,
    meaning: step.isRetried ? `${meaning}, until it passes` : meaning,
    code: [...input, step.isRetried ? `soon ${code}` : code].join('\n'),
  };
}
