import { basename } from 'node:path';
import { inside } from '../files/paths.ts';
import { byCodePoint } from '../text/order.ts';
import { needsScript, parseFileName, splitVariant } from './file-names.ts';
import type { Listing } from './listing.ts';
import { testId } from './make-suite.ts';
import type { Hooks, Runnable, Suite, Test } from './plan.ts';
import type { SettingsSource, TestSettings } from './settings.ts';
import {
  evidenceOf,
  faultAmong,
  filesLeft,
  findFile,
  goldenFiles,
  groupByStem,
  instancesOf,
  NO_FEATURE_FILES,
  NO_FILES,
  stemsOf,
  verifierOf,
  type Files,
  type Instance,
  type Layers,
} from './test-files.ts';

export function hasScripts({ names }: Listing): boolean {
  return names.some((name) => name.endsWith('.script'));
}

/** The tests of a directory of `foo.script` files. */
export function scriptTests(listing: Listing, suite: Suite, source: SettingsSource): Test[] {
  const { directory, names } = listing;
  const shared = (name: string): string | undefined => (names.includes(name) ? inside(directory, name) : undefined);
  const sharedHooks = hooks(shared('setup'), shared('teardown'));

  const makeTest = (instance: Instance): Test =>
    scriptTest(instance, suite, sharedHooks, (role) =>
      stemsOf(instance).map((stem) => inside(directory, `${stem}.${role}`)),
    );

  const groups = groupByStem(listing, parseFileName);
  const stems = [...groups]
    .filter(
      ([, files]) =>
        files.paths.script !== undefined ||
        Object.keys(filesLeft(files, files.twins ? source.forTest(directory, []).platforms : [])).some(needsScript),
    )
    .map(([stem]) => stem);
  const settingsOf = (layers: Layers): TestSettings => {
    const settings = source.forTest(directory, optionsFilesOf(layers));
    // Files without a script fail once, not once for each variant.
    return findFile(layers, 'script') === undefined ? { ...settings, variants: [] } : settings;
  };
  return instancesOf(stems, groups, (stem) => [groups.get(stem) ?? NO_FILES], settingsOf)
    .map(makeTest)
    .map((test) => asUndeclaredVariant(test, groups))
    .sort((left, right) => byCodePoint(left.name, right.name));
}

/** `a@mac.stdout` beside `a.script` lacks a variant, not a script of its own. */
function asUndeclaredVariant(test: Test, groups: ReadonlyMap<string, Files>): Test {
  const { subject, name } = test;
  if (subject.kind !== 'faulty' || !subject.orphans) return test;
  const { base = '', variant } = splitVariant(name) ?? {};
  if (groups.get(base)?.paths.script === undefined) return test;
  const message = `${basename(subject.orphans[0] ?? '')} is for a variant, but ${base} has no variant ${variant}; declare it with --variant ${variant}`;
  return { ...test, subject: { ...subject, message } };
}

export function scriptTest(
  { stem, suffix, variant, layers, settings }: Instance,
  suite: Suite,
  sharedHooks: Hooks,
  pathsFor: Test['pathsFor'],
): Test {
  const name = stem + suffix;
  const before = findFile(layers, 'before');
  const golden = goldenFiles(layers, pathsFor, settings.platforms);
  const hasTree = before !== undefined || golden.after.source !== undefined;
  return {
    id: testId(suite, name),
    name,
    baseName: stem,
    variant,
    suite,
    subject: subjectOf(stem, layers, settings),
    stdin: findFile(layers, 'stdin'),
    before,
    overrulesNoCd: hasTree && settings.cdDatadir === false,
    verify: verifierOf(layers),
    sharedHooks,
    ownHooks: hooks(findFile(layers, 'setup'), findFile(layers, 'teardown')),
    golden,
    featureFiles: NO_FEATURE_FILES,
    pathsFor,
    evidence: evidenceOf(layers[0], settings.platforms),
    settings: hasTree ? { ...settings, cdDatadir: true } : settings,
  };
}

/** In the order in which they apply. */
export function optionsFilesOf(layers: Layers): string[] {
  return layers.flatMap(({ paths }) => paths.options ?? []).reverse();
}

function subjectOf(name: string, layers: Layers, { platforms }: TestSettings): Runnable {
  const path = findFile(layers, 'script');
  if (path === undefined) {
    const left = filesLeft(layers[0], platforms);
    const [, first = ''] = Object.entries(left).find(([role]) => needsScript(role)) ?? [];
    return {
      kind: 'faulty',
      message: `${basename(first)} has no ${name}.script`,
      orphans: [...Object.values(left), ...layers[0].evidence],
    };
  }
  const message = faultAmong(layers, platforms);
  return message === undefined ? { kind: 'script', path } : { kind: 'faulty', message };
}

function hooks(setup: string | undefined, teardown: string | undefined): Hooks {
  return { setups: setup === undefined ? [] : [setup], teardowns: teardown === undefined ? [] : [teardown] };
}
