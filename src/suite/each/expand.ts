import { basename, resolve } from 'node:path';
import { inside, statOrUndefined } from '../../files/paths.ts';
import { byCodePoint } from '../../text/order.ts';
import { UserError } from '../../text/user-error.ts';
import { withFeatureFiles, type FeatureFile } from '../feature-files.ts';
import { parseFileName, type Role } from '../file-names.ts';
import type { Lister, Listing } from '../listing.ts';
import { testId } from '../make-suite.ts';
import { BASIC_PARTS, type Suite, type Test } from '../plan.ts';
import { optionsFilesOf, scriptTest } from '../script-layout.ts';
import type { Search } from '../search.ts';
import type { TestSettings } from '../settings.ts';
import { groupByStem, instancesOf, NO_FILES, stemsOf, type Files, type Instance, type Layers } from '../test-files.ts';
import { sharing, type Claims } from './claims.ts';
import { findInputs, type ScriptInputs } from './find.ts';
import type { Folder } from './folder.ts';
import { orphansIn } from './orphans.ts';

export { Claims } from './claims.ts';

/** What the tests of one script's inputs are made from. */
interface Template extends ScriptInputs {
  /** The script as a test of its own. */
  readonly test: Test;
  /** The script's own files, for a variant's `@NAME` or for none. */
  readonly defaults: (suffix: string) => Layers;
  readonly settingsOf: (layers: Layers) => TestSettings;
  readonly featureFiles: readonly FeatureFile[];
  readonly list: Lister;
}

/** A suite's tests, with those of the inputs in the place of each script that has --each. */
export function expandEach(
  listing: Listing,
  suite: Suite,
  tests: readonly Test[],
  claims: Claims,
  { source, list, warn, featureFiles }: Search,
): { tests: Test[]; folders: Listing[] } {
  const groups = groupByStem(listing, parseFileName);
  const known = new Map<string, TestSettings>();
  const settingsOf = (layers: Layers): TestSettings => {
    const files = optionsFilesOf(layers);
    const settings = known.get(files.join('\0')) ?? source.forTest(listing.directory, files);
    known.set(files.join('\0'), settings);
    return settings;
  };
  const filesOf = (stem: string): Files => groups.get(stem) ?? NO_FILES;
  const hasEach = ({ settings, baseName }: Test): boolean =>
    settings.each.length > 0 && filesOf(baseName).paths.script !== undefined;
  const scripts = new Map(tests.filter(hasEach).map((test) => [test.baseName, test]));
  const ownSettings = new Map([...scripts.keys()].map((script) => [script, settingsOf([filesOf(script)])]));
  for (const [script, { each }] of ownSettings) if (each.length === 0) throw misplaced(listing, script);

  const { found, folders } = findInputs(listing, ownSettings, suite.settings.recursive === true, {
    list,
    featureFiles,
  });
  for (const { inputs } of found)
    for (const { folder, name } of inputs.values()) claims.addInput(folder.realPathOf(name) ?? '');

  const all = tests.filter(({ baseName }) => !scripts.has(baseName));
  const templates = new Map<string, Template>();
  for (const each of found) {
    const { script, settings } = each;
    const template: Template = {
      ...each,
      featureFiles,
      list,
      test: scripts.get(script) as Test,
      defaults: (suffix) => (suffix === '' ? [filesOf(script)] : [filesOf(script + suffix), filesOf(script)]),
      settingsOf(layers) {
        const own = settingsOf(layers);
        if (own.each.length !== settings.each.length || own.golden !== settings.golden)
          throw misplaced(listing, script);
        return own;
      },
    };
    templates.set(script, template);
    for (const { folder, name } of each.inputs.values()) all.push(...testsOfInput(template, folder, name, claims));
    for (const [glob, fault] of each.emptyGlobs) all.push(faultyTest(template, glob, `--each ${glob} ${fault}`));
  }
  for (const folder of folders) {
    for (const { script, paths, path, message } of orphansIn(folder, found, claims, warn)) {
      const template = templates.get(script) as Template;
      // If no glob found an input, the glob is at fault, and that is reported. These files may be good.
      if (template.inputs.size === 0 && template.emptyGlobs.size > 0) continue;
      const test = faultyTest(template, folder.fromSuite(basename(path)), message, paths);
      claims.claim(folder, paths, test);
      all.push(test);
    }
    noteEvidence(folder, claims);
  }
  all.sort((left, right) => byCodePoint(left.name, right.name));
  return { tests: all, folders: folders.map((folder) => folder.listing) };
}

function testsOfInput(template: Template, folder: Folder, name: string, claims: Claims): Test[] {
  const groups = folder.groups(template.settings.golden);
  const [stem, path] = [folder.stemOfInput(name), inside(folder.listing.directory, name)];
  // Before its options are read, which would be those of that script.
  checkNoScriptHas(folder, folder.fileName(stem, 'stdout', template.settings.golden), `the input ${path}`);
  const own = (key: string): Files => besides(groups.get(key) ?? NO_FILES, path);
  const layersOf = (suffix: string): Layers =>
    suffix === ''
      ? [own(stem), ...template.defaults('')]
      : [own(stem + suffix), own(stem), ...template.defaults(suffix)];
  return instancesOf(
    [stem],
    groups,
    () => layersOf(''),
    template.settingsOf,
    (variant) => layersOf(`@${variant}`),
  ).map((instance) => {
    const test = withFeatureFiles(
      inputTest(template, folder, name, instance, claims),
      template.featureFiles,
      template.list,
    );
    const layers = instance.layers.slice(0, instance.suffix === '' ? 1 : 2);
    const files = layers.flatMap((each) => [
      each,
      ...((test.settings.platforms.length > 0 && each.twins?.values()) || []),
    ]);
    claims.claim(
      folder,
      [name, ...files.flatMap(({ paths, evidence }) => [...Object.values(paths), ...evidence])],
      test,
    );
    return test;
  });
}

/** An input is not its own script, hook or options file. It may well be its own standard input. */
function besides(files: Files, input: string): Files {
  const isKept = ([role, path]: [string, string]): boolean => role === 'stdin' || (role !== 'script' && path !== input);
  return { ...files, paths: Object.fromEntries(Object.entries(files.paths).filter(isKept)) };
}

function inputTest(template: Template, folder: Folder, file: string, instance: Instance, claims: Claims): Test {
  const { script, settings, test: model } = template;
  const { suite } = model;
  const { directory } = folder.listing;
  const nameFor = (role: Role): string => folder.fileName(instance.stem + instance.suffix, role, settings.golden);
  // An input falls back on the files of its script.
  const pathsFor = (role: string): string[] => [
    ...stemsOf(instance).map((stem) => inside(directory, folder.fileName(stem, role, settings.golden))),
    ...stemsOf({ ...instance, stem: script }).map((stem) => inside(suite.directory, `${stem}.${role}`)),
  ];
  const test = scriptTest(instance, suite, model.sharedHooks, pathsFor);
  const fromSuite = folder.fromSuite(file);
  const baseName = `${script}:${fromSuite}`;
  const id = testId(suite, baseName + instance.suffix);

  const golden = { ...test.golden };
  for (const part of BASIC_PARTS) {
    checkNoScriptHas(folder, nameFor(part), id);
    claims.reserve(folder, nameFor(part), id);
    // The file that its variants have in common.
    claims.reserve(folder, folder.fileName(instance.stem, part, settings.golden), testId(suite, baseName));
    if (claims.isInput(folder.realPathOf(basename(golden[part].target))))
      golden[part] = { ...golden[part], isInput: true };
  }

  const path = inside(directory, file);
  // With a dash in front, the program would take it for a flag.
  const relative = fromSuite.startsWith('-') ? `./${fromSuite}` : fromSuite;
  const argument = test.settings.cdDatadir ? resolve(folder.listing.realPath, file) : relative;
  const fault = faultOf(folder, file);
  const subject = fault === undefined ? test.subject : ({ kind: 'faulty', message: `${path} ${fault}` } as const);
  return {
    ...test,
    id,
    name: baseName + instance.suffix,
    baseName,
    subject: subject.kind === 'script' ? { ...subject, args: [argument] } : subject,
    golden,
    each: { script, input: { path, argument } },
  };
}

function checkNoScriptHas(folder: Folder, goldenName: string, rival: string): void {
  const { directory } = folder.listing;
  const stem = parseFileName(goldenName)?.stem;
  const script = stem === undefined ? undefined : folder.scriptOf(stem);
  if (script !== undefined) throw sharing(inside(directory, script), rival, inside(directory, goldenName));
}

function faultOf(folder: Folder, name: string): string | undefined {
  if (name.includes('\ufffd') && !statOrUndefined(inside(folder.listing.directory, name)))
    return 'has a name that is not UTF-8; rename it';
  return folder.realPathOf(name) === undefined ? 'is a link that leads nowhere' : undefined;
}

function faultyTest(
  { script, settings, test }: Template,
  subject: string,
  message: string,
  orphans?: readonly string[],
): Test {
  const name = `${script}:${subject}`;
  return {
    ...test,
    id: testId(test.suite, name),
    name,
    baseName: name,
    subject: { kind: 'faulty', message, orphans },
    evidence: [],
    settings: { ...settings, variants: [] },
    each: { script, input: undefined },
  };
}

function noteEvidence(folder: Folder, claims: Claims): void {
  const { realPath } = folder.listing;
  const paths = [...folder.goldens.keys()].flatMap((golden) =>
    [...folder.groups(golden).values()].flatMap(({ evidence }) => evidence),
  );
  claims.claim(folder, paths);
  claims.evidence.set(realPath, [...(claims.evidence.get(realPath) ?? []), ...paths]);
}

function misplaced({ directory }: Listing, script: string): UserError {
  const path = inside(directory, `${script}.options`);
  return new UserError(
    `--each and --golden cannot be used in the options of an input or a variant; move them to ${path}`,
  );
}
