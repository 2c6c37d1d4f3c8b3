import { didYouMean } from '../../text/nearest.ts';
import { errorAt, formatLocation, placeAt, readDocument, type Document } from '../document.ts';
import { ENGINE } from '../jsonata/evaluate.ts';
import { valueAt } from '../placeholders.ts';
import type { Reading } from '../reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite } from '../scenario.ts';
import { StepFiles } from '../step-files.ts';
import { readFeature, type Feature, type WrittenScenario } from './feature.ts';
import { bindStep } from './step.ts';

type Json = Record<string, unknown>;

export function recognises({ path }: Document): boolean {
  return path.endsWith('.feature.md');
}

/** All the features make one suite, because they share the context. */
export function read(documents: readonly Document[], reading: Reading): ScenarioSuite[] {
  const { settings, userSteps } = reading;
  const features = documents.map((document) => readFeature(document, reading.warn));
  const context = settings.context === undefined ? {} : readContext(settings.context);
  const stepFiles = new StepFiles(settings);
  const seeds = new Map([['context.json', asJson(context)]]);
  const scenarios: Scenario[] = [];
  const support = new Set(['check.cjs']);
  /** The last scenario of each variant of a feature. Each scenario needs the one before it, so these stand for all. */
  const ends = new Map<Feature, Scenario[]>();

  for (const [feature, needed] of afterTheirNeeds(features)) {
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
          const scenario = { ...common, title, place: written.place, steps, needs, skip };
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

/** Each feature with those that it needs, which come before it. */
function afterTheirNeeds(features: readonly Feature[]): Map<Feature, Feature[]> {
  const placed = new Map<Feature, Feature[]>();
  const place = (feature: Feature, path: readonly Feature[]): void => {
    if (placed.has(feature)) return;
    const needed = feature.needs.map((need) => {
      const [found, second] = features.filter(({ title }) => title === need.title);
      if (!found)
        throw errorAt(
          need.place,
          `no feature has the title "${need.title}"${
            didYouMean(
              need.title,
              features.map(({ title }) => title),
            ) || '; name its file too, or their directory'
          }`,
        );
      if (second)
        throw errorAt(
          need.place,
          `two features have the title "${need.title}": ${formatLocation(found.place)} and ${formatLocation(second.place)}`,
        );
      if (path.includes(found))
        throw errorAt(
          need.place,
          `needs makes a cycle: ${[...path.slice(path.indexOf(found)), found].map(({ title }) => title).join(' -> ')}`,
        );
      place(found, [...path, found]);
      return found;
    });
    placed.set(feature, needed);
  };
  for (const feature of features) place(feature, [feature]);
  return placed;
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
    throw errorAt(placeAt(document, Number(/position (\d+)/.exec(message)?.[1] ?? 0)), `not valid JSON: ${message}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Json;
  throw errorAt(placeAt(document, 0), 'the context must be a JSON object');
}

function asJson(value: Json): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
