import { UserError } from '../../text/user-error.ts';
import { findBinding, unknownStep } from '../bindings.ts';
import { at, errorAt, type Document } from '../document.ts';
import type { ReaderSettings, Reading } from '../reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite, type Step } from '../scenario.ts';
import { withInput } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { isChosen } from './filter.ts';
import { formOf, RULES, type BbtAction } from './grammar.ts';
import { blockOf, outlineOf, type Heading, type WrittenStep } from './outline.ts';
import { parseSentence } from './sentence.ts';

/** A step, or with `or` one for each of its commands. */
type Choices = readonly (Step & BbtAction)[];

interface BbtScenario extends Scenario {
  readonly steps: readonly (Step & BbtAction)[];
}

interface Section {
  readonly heading: Heading;
  /** What the filters see of it and around it. */
  readonly names: readonly string[];
  /** They are read only if a scenario that runs needs them. */
  readonly steps: (() => Choices)[];
}

export function recognises(document: Document): boolean {
  return outlineOf(document).some(({ kind }) => kind === 'step');
}

/** All the documents make one suite, because they share the working directory and what is known of its files. */
export function read(documents: readonly Document[], reading: Reading): ScenarioSuite[] {
  const stepFiles = new StepFiles(reading.settings);
  const scenarios = documents.flatMap((document, index) =>
    scenariosOf(document, reading, stepFiles).map((scenario) => ({ ...scenario, opening: [`document ${index + 1}`] })),
  );
  const endangered = [...new Set(scenarios.flatMap(({ steps }) => steps.flatMap(({ endangers }) => endangers ?? [])))];
  return [
    {
      file: documents[0]?.path ?? '',
      scenarios,
      library: 'bbt.sh',
      support: ['commands.sh', 'check.cjs'],
      settings: [stepFiles.setting, `bbt_cleanup=${reading.settings.cleanup ? 'yes' : 'no'}`],
      options: [],
      keepsOrder: true,
      files: stepFiles.files,
      once: {
        setup: [withInput('note_old_paths', endangered.map((path) => `${path}\n`).join(''))],
        teardown: ['end_document'],
      },
      endangered,
    },
  ];
}

function scenariosOf(document: Document, reading: Reading, stepFiles: StepFiles): BbtScenario[] {
  const { settings } = reading;
  const outline = outlineOf(document);
  const isWanted = (item: (typeof outline)[number]): boolean =>
    item.kind !== 'stray' && isChosen(settings, [item.kind === 'step' ? item.text : item.title], false);
  if (!isChosen(settings, [document.path]) && !outline.some(isWanted)) return [];

  const scenarios: (Section & { backgrounds: readonly Section[] })[] = [];
  let [shared, backgrounds] = [[] as Section[], [] as Section[]];
  let [feature, section, kind] = [] as [Heading?, Section?, string?];
  for (const item of outline) {
    if (item.kind === 'stray') {
      if (item.isError) throw errorAt(item.place, item.message);
      reading.warn(item.place, item.message);
    } else if (item.kind === 'step') {
      kind = item.keyword === 'and' || item.keyword === 'but' ? kind : item.keyword;
      if (kind === undefined)
        throw errorAt(item.place, `"${item.keyword}" comes before any step that it could continue`);
      // A Background serves whichever scenarios run, so only its own title and steps can drop it.
      const isKept =
        section?.heading.kind === 'background'
          ? isChosen(settings, [section.heading.title, item.text], true)
          : isChosen(settings, [...(section?.names ?? []), item.text]);
      if (isKept) section?.steps.push(once(choicesFor.bind(undefined, item, kind, reading, stepFiles)));
    } else if (item.kind === 'feature') [feature, section, backgrounds] = [item, undefined, shared];
    else {
      if (
        item.kind === 'background' &&
        scenarios.some(({ heading }) => heading.place.line > (feature?.place.line ?? 0))
      )
        throw errorAt(item.place, 'a Background must come before the scenarios of its document or feature');
      section = { heading: item, names: [document.path, feature?.title ?? '', item.title], steps: [] };
      if (item.kind === 'scenario') scenarios.push({ ...section, backgrounds });
      else backgrounds = [...backgrounds, section];
      if (!feature) shared = backgrounds;
    }
  }
  const chosen = scenarios.filter(({ names, steps }) => steps.length > 0 || isChosen(settings, names));
  return chosen.flatMap(({ heading, steps, backgrounds }, index) => {
    const [place, title] = [heading.place, heading.title || `scenario ${index + 1}`];
    if (steps.length === 0) return { title, place, steps: [], skip: NO_STEPS };
    const all = [...backgrounds.flatMap((background) => background.steps), ...steps].map((step) => step());
    const [varying, second] = all.filter((choices) => choices.length > 1);
    if (second?.[0]) throw errorAt(second[0].place, 'only one step of a scenario may use "or"');
    if (!varying) return { title, place, steps: all.flat() };
    return varying.map((choice, number) => ({
      title: `${title} ${number + 1}/${varying.length}`,
      place,
      steps: all.flatMap((choices) => (choices === varying ? choice : choices)),
    }));
  });
}

function once(read: () => Choices): () => Choices {
  let choices: Choices | undefined;
  return () => (choices ??= read());
}

function choicesFor(
  step: WrittenStep,
  kind: string,
  { settings, userSteps, warn }: Reading,
  stepFiles: StepFiles,
): Choices {
  const { place, text } = step;
  const phrase = { kind: kind.toUpperCase(), text: text.replace(/^\S+\s*/, ''), place };
  const own = findBinding(phrase, userSteps);
  if (own) return [{ place, text, ...stepFiles.perform(own, step.block && blockOf(step)) }];

  return at(place, () => {
    const sentence = parseSentence(phrase.text);
    const { subject, verb, object, alternatives, extraVerb } = sentence;
    const rule = RULES.get(formOf(kind, sentence));
    if (!rule) {
      const builtIn = [...RULES.keys()].map((form) => /^(\w+) (.*)/.exec(form) ?? []);
      throw unknownStep(phrase, [
        ...userSteps,
        ...builtIn.map(([, first = '', pattern = '']) => ({ kind: first.toUpperCase(), pattern, place: undefined })),
      ]);
    }
    if (extraVerb) warn(place, `the verb of this step is "${verb}", and "${extraVerb}" is taken for prose`);
    const mayVary = kind === 'when' && alternatives > 0;
    if (mayVary && alternatives === object.spans.length)
      throw new UserError('a command is missing after the last "or"');
    if (subject.spans.length > 1 || object.spans.length > (mayVary ? alternatives + 1 : 1))
      throw new UserError('this step has more code spans than it can use; make a step for each');
    const takesBlock = object.spans.length === 0 && object.noun === undefined && verb !== 'fails';
    if (kind === 'then' && !takesBlock && step.block?.place.line === place.line + 1)
      warn(step.block.place, 'the step above does not use this code block');
    const parts = {
      sentence,
      subject: subject.spans[0] ?? '',
      block: () => blockOf(step),
      ignored: ignoredUnder(settings),
    };
    return (object.spans.length > 0 ? object.spans : ['']).map((span) => ({
      place,
      text,
      ...rule({ ...parts, object: span }),
    }));
  });
}

function ignoredUnder({ exactMatch, ignoreCasing, ignoreWhitespaces, ignoreBlankLines }: ReaderSettings): string[] {
  const asked = { case: ignoreCasing, space: ignoreWhitespaces, 'blank-lines': ignoreBlankLines };
  return Object.entries(asked).flatMap(([name, isIgnored]) => (isIgnored || !exactMatch ? name : []));
}
