import { join } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { findBinding, unknownStep } from '../bindings.ts';
import { errorAt, uniqueNames, type Document } from '../document.ts';
import { blocksOf } from '../markdown.ts';
import type { Reading } from '../reader.ts';
import type { Scenario, ScenarioSuite, Step } from '../scenario.ts';
import { command } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { parseYarn, type Yarn } from './parse.ts';

const ENVIRONMENT = ['LC_ALL=C', 'SHELL=/bin/sh', 'USER=tomjon', 'USERNAME=tomjon', 'LOGNAME=tomjon'];
/** --hermetic sets these, and yarn does not. */
const UNSET = ['TZ', 'COLUMNS', 'TMPDIR'];

export function recognises(document: Document): boolean {
  return blocksOf(document).some(
    (block) => block.kind === 'indented' && !block.within && /^(?:SCENARIO|IMPLEMENTS) /.test(block.text.trimStart()),
  );
}

export function read(documents: readonly Document[], reading: Reading): ScenarioSuite[] {
  const { settings, warn } = reading;
  const yarn = parseYarn(documents, warn);
  checkScenarios(yarn);
  const stepFiles = new StepFiles(settings, settings.snapshotDirectory === undefined);
  const unset = UNSET.filter((variable) => !settings.env.some(({ name }) => name === variable));
  return [
    {
      file: yarn.scenarios[0]?.place.file ?? '',
      scenarios: yarn.scenarios.map((scenario) => bindScenario(scenario, yarn, stepFiles, reading)),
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
  const noteTitle = uniqueNames();
  for (const { title, place, steps } of scenarios) {
    noteTitle(title, place, `the scenario "${title}"`);
    if (!steps.some(({ kind }) => kind === 'THEN'))
      throw errorAt(place, `the scenario "${title}" has no THEN, so it checks nothing`);
  }
}

function bindScenario(
  { title, place, steps: written }: Yarn['scenarios'][number],
  { implementations }: Yarn,
  stepFiles: StepFiles,
  { settings, userSteps, warn }: Reading,
): Scenario {
  const snapshots = settings.snapshotDirectory && join(settings.snapshotDirectory, fileName(title));
  if (snapshots && statOrUndefined(snapshots))
    throw errorAt(place, `--snapshot would overwrite ${snapshots}; remove it, or use another --tempdir`);
  let [count, skip] = [0, undefined as string | undefined];
  const stepsOf = (...kinds: string[]): Step[] =>
    written
      .filter(({ kind }) => kinds.includes(kind))
      .map((step) => {
        const common = { place: step.place, text: `${step.keyword} ${step.text}` };
        const bound = findBinding(step, userSteps) ?? findBinding(step, implementations);
        if (!bound) {
          if (!settings.allowMissingSteps) throw unknownStep(step, [...userSteps, ...implementations]);
          const meaning = `nothing implements the step "${step.kind} ${step.text}"`;
          warn(step.place, meaning);
          skip ??= meaning;
          return { ...common, meaning, code: command('fail', meaning) };
        }
        const { meaning, code } = stepFiles.perform(bound);
        const name = `${String(++count).padStart(3, '0')}-${step.kind}-${fileName(step.text)}`;
        return { ...common, meaning, code: snapshots ? `${command('snapshot', snapshots, name)} ${code}` : code };
      });
  const assumptions = { steps: stepsOf('ASSUMING'), required: settings.requireAssumptions };
  const [steps, cleanups] = [stepsOf('GIVEN', 'WHEN', 'THEN'), stepsOf('FINALLY')];
  return { title: title || 'untitled', place, assumptions, steps, cleanups, skip };
}

/** As yarn names its snapshots. */
function fileName(text: string): string {
  return text
    .replace(/[^a-zA-Z0-9.-]+/g, '_')
    .replace(/^\.{0,2}$/, '_')
    .slice(0, 200);
}
