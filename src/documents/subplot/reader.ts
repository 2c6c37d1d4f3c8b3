import { dirname, resolve } from 'node:path';
import { inside } from '../../files/paths.ts';
import { listDirectory } from '../../suite/listing.ts';
import { didYouMean } from '../../text/nearest.ts';
import { UserError } from '../../text/user-error.ts';
import { describeBinding, findBinding, unknownStep, type BindingMatch, type Phrase } from '../bindings.ts';
import { withLocation, readDocument, type Document } from '../document.ts';
import type { Implementation } from '../implementations.ts';
import { blocksOf } from '../markdown.ts';
import type { ReaderContext } from '../reader.ts';
import { NO_STEPS, type Action, type ScenarioSuite } from '../scenario.ts';
import { command } from '../shell.ts';
import { StepFiles } from '../step-files.ts';
import { Yaml } from '../yaml.ts';
import { builtInBindings } from './built-in.ts';
import { contentOf, isScenarioFence, type Content } from './content.ts';
import { metadataIn, withoutYaml, type Metadata } from './metadata.ts';
import { unescape, type SubplotBinding } from './patterns.ts';
import { functionFiles, LANGUAGES, projectBindings, type Language, type ProjectBinding } from './project.ts';

interface Subplot {
  readonly file: string;
  readonly metadata: Metadata;
  readonly markdowns: readonly Document[];
}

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
      metadata: metadataIn(yaml ?? Yaml.parse('', { file: document.path, line: 1 })),
      markdowns: [markdown],
    }
  );
}

function includesMarkdown({ markdowns }: Subplot, { path }: Document): boolean {
  return markdowns.some((markdown) => resolve(markdown.path) === resolve(path));
}

function suiteOf({ file, metadata, markdowns }: Subplot, readerContext: ReaderContext): ScenarioSuite {
  const content = contentOf(markdowns, readerContext.warn);
  const stepFiles = new StepFiles(readerContext.settings);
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

  const unused = new Map(content.fileLocations);
  // A project's own step may take the name of a file in a capture of any type.
  for (const { match } of [...givenSteps.values(), ...ownSteps.values()])
    for (const value of match.slice(1)) unused.delete(value);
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
    if (!bound)
      throw unknownStep(
        step,
        project ? [] : [...readerContext.userSteps, ...own, ...builtIn],
        project && missingFunctionReason(project.binding, language),
      );
    for (const [, type, value] of capturesOf(bound, content)) if (type === 'file') unused.delete(value);
    return {
      meaning: describeBinding(bound.binding),
      code: bound.binding.code(...capturesOf(bound, content).map(([, , value]) => value)),
    };
  };
  const scenarios = content.scenarios.map(({ title, location, steps }) => ({
    title,
    location,
    skip: steps.length === 0 ? NO_STEPS : undefined,
    steps: steps.map((step) => ({
      location: step.location,
      text: `${step.keyword} ${step.text}`,
      ...withLocation(step.location, () => actionFor(step)),
    })),
  }));

  const hasCalls = [...ownSteps.values()].some(({ binding }) => binding.functions.has(language));
  const functions = hasCalls ? functionFiles(language, metadata) : undefined;
  for (const [name, location] of unused) readerContext.warn(location, `no step uses the embedded file ${name}`);
  return {
    file,
    scenarios,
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
