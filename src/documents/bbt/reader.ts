import { UserError } from '../../text/user-error.ts';
import { findBinding, unknownStep } from '../bindings.ts';
import { errorAt, withLocation, type Document } from '../document.ts';
import type { ReaderContext, ReaderSettings } from '../reader.ts';
import { NO_STEPS, type Scenario, type ScenarioSuite, type Step } from '../scenario.ts';
import { withInput } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { formOf, RULES, type BbtAction } from './grammar.ts';
import { blockOf, outlineOf, type Heading, type WrittenStep } from './outline.ts';
import { parseSentence } from './sentence.ts';

/** One step, or one alternative for each command if the step uses `or`. */
type Choices = readonly (Step & BbtAction)[];

interface BbtScenario extends Scenario {
  readonly steps: readonly (Step & BbtAction)[];
}

interface Section {
  readonly heading: Heading;
  /** The names that filters are matched against: those of the file, the feature and this section. */
  readonly names: readonly string[];
  /** The steps are parsed lazily, only when a scenario that runs needs them. */
  readonly steps: (() => Choices)[];
}

export function recognises(document: Document): boolean {
  return outlineOf(document).some(({ kind }) => kind === 'step');
}

/**
 * All the documents form one suite, because they share the working directory and the record of which files were there
 * before.
 */
export function read(documents: readonly Document[], readerContext: ReaderContext): ScenarioSuite[] {
  const stepFiles = new StepFiles(readerContext.settings);
  const scenarios = documents.flatMap((document, index) =>
    scenariosOf(document, readerContext, stepFiles).map((scenario) => ({
      ...scenario,
      opening: [`document ${index + 1}`],
    })),
  );
  const overwrittenPaths = [
    ...new Set(scenarios.flatMap(({ steps }) => steps.flatMap(({ overwrites }) => overwrites ?? []))),
  ];
  return [
    {
      file: documents[0]?.path ?? '',
      scenarios,
      library: 'bbt.sh',
      support: ['commands.sh', 'check.cjs'],
      settings: [stepFiles.setting, `bbt_cleanup=${readerContext.settings.cleanup ? 'yes' : 'no'}`],
      options: [],
      keepsOrder: true,
      files: stepFiles.files,
      once: {
        setup: [withInput('note_old_paths', overwrittenPaths.map((path) => `${path}\n`).join(''))],
        teardown: ['end_document'],
      },
      overwrittenPaths,
    },
  ];
}

function scenariosOf(document: Document, readerContext: ReaderContext, stepFiles: StepFiles): BbtScenario[] {
  const { settings } = readerContext;
  const outline = outlineOf(document);
  const isWanted = (item: (typeof outline)[number]): boolean =>
    item.kind !== 'problem' && isChosen(settings, [item.kind === 'step' ? item.text : item.title], false);
  if (!isChosen(settings, [document.path]) && !outline.some(isWanted)) return [];

  const scenarios: (Section & { backgrounds: readonly Section[] })[] = [];
  let [shared, backgrounds] = [[] as Section[], [] as Section[]];
  let [feature, section, kind] = [] as [Heading?, Section?, string?];
  for (const item of outline) {
    if (item.kind === 'problem') {
      if (item.isError) throw errorAt(item.location, item.message);
      readerContext.warn(item.location, item.message);
    } else if (item.kind === 'step') {
      kind = item.keyword === 'and' || item.keyword === 'but' ? kind : item.keyword;
      if (kind === undefined) throw errorAt(item.location, `"${item.keyword}" must follow another step`);
      // A Background applies to any scenario that runs, so only a filter on its own title or steps can drop it.
      const isKept =
        section?.heading.kind === 'background'
          ? isChosen(settings, [section.heading.title, item.text], true)
          : isChosen(settings, [...(section?.names ?? []), item.text]);
      if (isKept) section?.steps.push(once(choicesFor.bind(undefined, item, kind, readerContext, stepFiles)));
    } else if (item.kind === 'feature') [feature, section, backgrounds] = [item, undefined, shared];
    else {
      if (
        item.kind === 'background' &&
        scenarios.some(({ heading }) => heading.location.line > (feature?.location.line ?? 0))
      )
        throw errorAt(item.location, 'a Background must come before the scenarios of its document or feature');
      section = { heading: item, names: [document.path, feature?.title ?? '', item.title], steps: [] };
      if (item.kind === 'scenario') scenarios.push({ ...section, backgrounds });
      else backgrounds = [...backgrounds, section];
      if (!feature) shared = backgrounds;
    }
  }
  const chosen = scenarios.filter(({ names, steps }) => steps.length > 0 || isChosen(settings, names));
  return chosen.flatMap(({ heading, steps, backgrounds }, index) => {
    const [location, title] = [heading.location, heading.title || `scenario ${index + 1}`];
    if (steps.length === 0) return { title, location, steps: [], skip: NO_STEPS };
    const all = [...backgrounds.flatMap((background) => background.steps), ...steps].map((step) => step());
    const [varying, second] = all.filter((choices) => choices.length > 1);
    if (second?.[0]) throw errorAt(second[0].location, 'only one step of a scenario may use "or"');
    if (!varying) return { title, location, steps: all.flat() };
    return varying.map((choice, number) => ({
      title: `${title} ${number + 1}/${varying.length}`,
      location,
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
  { settings, userSteps, warn }: ReaderContext,
  stepFiles: StepFiles,
): Choices {
  const { location, text } = step;
  const phrase = { kind: kind.toUpperCase(), text: text.replace(/^\S+\s*/, ''), location };
  const own = findBinding(phrase, userSteps);
  if (own) return [{ location, text, ...stepFiles.perform(own, step.block && blockOf(step)) }];

  return withLocation(location, () => {
    const sentence = parseSentence(phrase.text);
    const { subject, verb, object, alternatives, extraVerb } = sentence;
    const rule = RULES.get(formOf(kind, sentence));
    if (!rule) {
      const builtIn = [...RULES.keys()].map((form) => /^(\w+) (.*)/.exec(form) ?? []);
      throw unknownStep(phrase, [
        ...userSteps,
        ...builtIn.map(([, first = '', pattern = '']) => ({ kind: first.toUpperCase(), pattern, location: undefined })),
      ]);
    }
    if (extraVerb) warn(location, `the verb of this step is "${verb}", and "${extraVerb}" is read as ordinary text`);
    const mayVary = kind === 'when' && alternatives > 0;
    if (mayVary && alternatives === object.spans.length)
      throw new UserError('a command is missing after the last "or"');
    if (subject.spans.length > 1 || object.spans.length > (mayVary ? alternatives + 1 : 1))
      throw new UserError('this step has more code spans than it can use; make a step for each');
    const takesBlock = object.spans.length === 0 && object.noun === undefined && verb !== 'fails';
    if (kind === 'then' && !takesBlock && step.block?.location.line === location.line + 1)
      warn(step.block.location, 'the step above does not use this code block');
    const parts = {
      sentence,
      subject: subject.spans[0] ?? '',
      block: () => blockOf(step),
      ignored: ignoredUnder(settings),
    };
    return (object.spans.length > 0 ? object.spans : ['']).map((span) => ({
      location,
      text,
      ...rule({ ...parts, object: span }),
    }));
  });
}

function ignoredUnder({ exactMatch, ignoreCasing, ignoreWhitespaces, ignoreBlankLines }: ReaderSettings): string[] {
  const asked = { case: ignoreCasing, space: ignoreWhitespaces, 'blank-lines': ignoreBlankLines };
  return Object.entries(asked).flatMap(([name, isIgnored]) => (isIgnored || !exactMatch ? name : []));
}

/**
 * Whether the filters let an item run. `names` go from the outside in: file, feature, scenario, step. As in bbt, the
 * innermost name that a filter matches decides. If no filter matches, the result is `otherwise`.
 */
function isChosen(
  { selectedSteps, excludedSteps, includedSteps }: ReaderSettings,
  names: readonly string[],
  otherwise = selectedSteps.length === 0,
): boolean {
  return names.reduce((outer, name) => {
    const mentions = (text: string): boolean => name.toLowerCase().includes(text.toLowerCase());
    if (includedSteps.some(mentions)) return true;
    return !excludedSteps.some(mentions) && (outer || selectedSteps.some(mentions));
  }, otherwise);
}
