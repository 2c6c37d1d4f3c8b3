import { dirname, resolve } from 'node:path';
import { inside } from '../../files/paths.ts';
import { listDirectory } from '../../suite/listing.ts';
import { didYouMean } from '../../text/nearest.ts';
import { count } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { describeBinding, findBinding, unknownStep, type BindingMatch, type Phrase } from '../bindings.ts';
import { readDocument, withLocation, type Document } from '../document.ts';
import type { Implementation } from '../implementations.ts';
import { blocksOf } from '../markdown.ts';
import { imagesIn } from '../prose.ts';
import type { ReaderContext } from '../reader.ts';
import { NO_STEPS, type Action, type ScenarioSuite } from '../scenario.ts';
import { command } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { Yaml } from '../yaml.ts';
import { builtInBindings } from './built-in.ts';
import { contentOf, isScenarioFence, type Content } from './content.ts';
import { metadataIn, NO_METADATA, withoutYaml, type Metadata, type Subplot } from './metadata.ts';
import { noteReplacedSteps, noteWhatSubplotRefuses } from './notes.ts';
import { unescape, type SubplotBinding } from './patterns.ts';
import { functionFiles, LANGUAGES, projectBindings, type Language, type ProjectBinding } from './project.ts';

export function recognises(document: Document): boolean {
  return blocksOf(document).some(isScenarioFence);
}

export function read(documents: readonly Document[], readerContext: ReaderContext): ScenarioSuite[] {
  const described = documents
    .filter(({ path }) => path.endsWith('.subplot'))
    .map((file) => fromMetadataFile(file, documents));
  const subplots = [...described];
  for (const document of documents.filter(({ path }) => !path.endsWith('.subplot'))) {
    if (!subplots.some((subplot) => includesMarkdown(subplot, document))) subplots.push(fromMarkdown(document));
  }
  return subplots.map((subplot) => suiteOf(subplot, readerContext));
}

/** Reads a .subplot file. Markdown files that are in `known` are reused instead of being read and parsed again. */
function fromMetadataFile({ path, text }: Document, known: readonly Document[]): Subplot {
  const metadata = metadataIn(Yaml.parse(text, { file: path, line: 1 }));
  const markdowns = metadata.markdowns.map((named) => {
    const document =
      known.find((each) => each.path === named.path) ?? withLocation(named.location, () => readDocument(named.path));
    return withoutYaml(document).markdown;
  });
  if (markdowns.length === 0) throw new UserError(`${path}:1: it names no Markdown file; add markdowns: [NAME.md]`);
  return { file: path, metadata, markdowns };
}

/** A Markdown file without metadata of its own may be part of a .subplot file beside it. */
function fromMarkdown(document: Document): Subplot {
  const { markdown, yaml } = withoutYaml(document);
  const directory = dirname(document.path);
  const siblings = yaml ? [] : listDirectory(directory).names.filter((name) => name.endsWith('.subplot'));
  const owner = siblings
    .map((name) => readDocument(directory === '.' ? name : inside(directory, name)))
    .filter(({ text }) => text.includes(document.path.replace(/.*\//, '')))
    .map((file) => fromMetadataFile(file, [document]))
    .find((subplot) => includesMarkdown(subplot, document));
  return (
    owner ?? {
      file: document.path,
      metadata: yaml ? metadataIn(yaml) : NO_METADATA,
      markdowns: [markdown],
    }
  );
}

function includesMarkdown({ markdowns }: Subplot, { path }: Document): boolean {
  return markdowns.some((markdown) => resolve(markdown.path) === resolve(path));
}

function suiteOf(subplot: Subplot, readerContext: ReaderContext): ScenarioSuite {
  const { file, metadata, markdowns } = subplot;
  const { onlyTypesets, settings, note, warn } = readerContext;
  const content = contentOf(markdowns, readerContext);
  // Plain Markdown that is only typeset was never meant for Subplot.
  if (metadata.location || content.scenarios.length > 0) noteWhatSubplotRefuses(subplot, note);
  const stepFiles = new StepFiles(settings);
  const own = projectBindings(metadata, readerContext);
  const builtIn = builtInBindings(metadata.functions.has('rust') && !metadata.functions.has('python'));
  const givenSteps = new Map<Phrase, BindingMatch<Implementation>>();
  const ownSteps = new Map<Phrase, BindingMatch<ProjectBinding>>();
  for (const step of content.scenarios.flatMap(({ steps }) => steps)) {
    const given = findBinding(step, readerContext.userSteps);
    const bound = given ? undefined : findBinding(step, own);
    if (given) givenSteps.set(step, given);
    if (bound) ownSteps.set(step, bound);
  }
  const language = languageFor([...ownSteps.values()], metadata);
  noteReplacedSteps(ownSteps, builtIn, metadata, note);

  const unused = new Map(content.fileLocations);
  // A project's own step may take the name of a file in a capture of any type.
  for (const { match } of [...givenSteps.values(), ...ownSteps.values()])
    for (const value of match.slice(1)) unused.delete(value);
  const missing = new Map<Phrase, string>();
  const actionFor = (step: Phrase): Action => {
    const [given, project] = [givenSteps.get(step), ownSteps.get(step)];
    if (given) return stepFiles.perform(given);
    const target = project?.binding.functions.get(language);
    if (project && target) {
      const captures = capturesOf(project, content).flat();
      const meaning = `${describeBinding(project.binding)}: ${language} function ${target.name}${target.cleanup && `, cleanup ${target.cleanup}`}`;
      return { meaning, code: command('call', target.name, target.cleanup, ...captures) };
    }
    // A project's copy of Subplot's own bindings may name only their Rust functions.
    const isLibrary = !project || project.binding.functions.get('rust')?.name.startsWith('subplotlib::');
    const bound = isLibrary ? findBinding(step, builtIn) : undefined;
    if (!bound) {
      const why = project ? missingFunctionReason(project.binding, language) : 'nothing implements';
      if (!onlyTypesets && !settings.allowMissingSteps)
        throw unknownStep(step, project ? [] : [...readerContext.userSteps, ...own, ...builtIn], why);
      // Once it is implemented, any word of the step may turn out to name an embedded file.
      for (const word of step.text.split(/[\s"',]+/)) unused.delete(word);
      const meaning = `${why} the step "${step.kind} ${step.text}"`;
      missing.set(step, meaning);
      return { meaning, code: command('fail', meaning) };
    }
    for (const [, type, value] of capturesOf(bound, content)) if (type === 'file') unused.delete(value);
    return {
      meaning: describeBinding(bound.binding),
      code: bound.binding.code(...capturesOf(bound, content).map(([, , value]) => value)),
    };
  };
  const scenarios = content.scenarios.map(({ steps: written, ...scenario }) => {
    const steps = written.map((step) => ({
      location: step.location,
      text: `${step.keyword} ${step.text}`,
      ...withLocation(step.location, () => actionFor(step)),
    }));
    const skip = steps.length === 0 ? NO_STEPS : written.map((step) => missing.get(step)).find(Boolean);
    return { ...scenario, steps, skip };
  });
  reportMissingSteps(missing, readerContext);

  const hasCalls = [...ownSteps.values()].some(({ binding }) => binding.functions.has(language));
  const functions = hasCalls && !onlyTypesets ? functionFiles(language, metadata) : undefined;
  for (const [name, location] of unused) warn(location, `no step uses the embedded file ${name}`);
  return {
    file,
    scenarios,
    describe: () => describe(subplot, content),
    library: 'subplot.sh',
    support: ['commands.sh', 'subplot-daemon.sh', 'check.cjs', ...(functions ? LANGUAGES[language].support : [])],
    settings: [stepFiles.setting, ...(functions ? [functions.setting] : [])],
    options: ['--hermetic', '--cd-datadir', '--env=SHELL=/bin/sh'],
    files: new Map([
      ...stepFiles.files,
      ...(functions?.files ?? []),
      ...[...content.files].map(([name, text]) => [`files/${name}`, text] as const),
    ]),
  };
}

/** A page that is only typeset has dropped no check, and may have hundreds of these steps. So it gets a single note. */
function reportMissingSteps(missing: ReadonlyMap<Phrase, string>, { onlyTypesets, note, warn }: ReaderContext): void {
  const [first] = missing;
  if (!onlyTypesets) for (const [{ location }, reason] of missing) warn(location, reason);
  else if (first) note(first[0].location, `${count(missing.size, 'step')} can't run yet, starting here: ${first[1]}`);
}

/** What `subplot metadata` tells, apart from the scenarios. */
function describe({ file, metadata, markdowns }: Subplot, { files }: Content): string[] {
  const lines = [
    ...(metadata.title === undefined ? [] : [`title: ${metadata.title}`]),
    ...markdowns.filter(({ path }) => path !== file).map(({ path }) => `markdown: ${path}`),
    ...metadata.bindings.map(({ name }) => `bindings: ${name}`),
    ...[...metadata.functions].flatMap(([language, named]) =>
      named.map(({ name }) => `${language} functions: ${name}`),
    ),
    ...[...new Set(markdowns.flatMap(imagesIn))]
      .filter((address) => !address.startsWith('data:'))
      .map((address) => `image: ${address}`),
    ...[...files.keys()].map((name) => `embedded file: ${name}`),
  ];
  return lines.length > 0 ? [file, ...lines.map((line) => `  ${line}`)] : [];
}

/**
 * A scenario's functions share a context, so a document uses a single language: the one that implements most of its
 * steps.
 */
function languageFor(steps: readonly BindingMatch<ProjectBinding>[], { functions }: Metadata): Language {
  const score = (language: Language): number =>
    functions.has(language) ? steps.filter(({ binding }) => binding.functions.has(language)).length + 1 : 0;
  return score('bash') > score('python') ? 'bash' : 'python';
}

function missingFunctionReason({ functions }: ProjectBinding, language: Language): string {
  if (functions.size === 1 && functions.has('rust'))
    return 'only a Rust function, which cannot be run here, is bound to';
  return `no ${language} function is bound to`;
}

/** Each capture as its name, type and value. */
function capturesOf({ binding, match }: BindingMatch<SubplotBinding>, { files }: Content): [string, string, string][] {
  return Object.entries<string | undefined>(match.groups ?? {}).flatMap(([name, value]): [string, string, string][] => {
    const type = binding.types.get(name) ?? 'word';
    if (value === undefined) return [];
    if (type === 'file' && !files.has(value))
      throw new UserError(`the document has no embedded file ${value}${didYouMean(value, files.keys())}`);
    return [[name, type, type.startsWith('escaped') ? unescape(value) : value]];
  });
}
