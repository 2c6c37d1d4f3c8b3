import { basename } from 'node:path';
import { readStart } from '../files/content.ts';
import { inside } from '../files/paths.ts';
import { byCodePoint } from '../text/order.ts';
import { KIB } from '../text/units.ts';
import { caseFileName, HOOK_NAMES, parseCaseName, type Role, type TestFile } from './file-names.ts';
import type { Listing } from './listing.ts';
import { testId } from './make-suite.ts';
import type { Runnable, Suite, Test } from './plan.ts';
import type { SettingsSource } from './settings.ts';
import {
  evidenceOf,
  faultAmong,
  findFile,
  goldenFiles,
  groupByStem,
  instancesOf,
  NO_FEATURE_FILES,
  NO_FILES,
  stemsOf,
  verifierOf,
  type Instance,
  type Layers,
} from './test-files.ts';

/** A name that evidence or a pattern could be taken for. */
const RESERVED = /(?:^|-)(actual|diff|pattern)$/;

export function caseFileParser(listing: Listing): (name: string) => TestFile | undefined {
  let names: ReadonlySet<string> | undefined;
  return (name) => {
    const file = listing.subdirectories.has(name) ? undefined : parseCaseName(name);
    if (file === undefined || !RESERVED.test(name)) return file;
    const [role, stem] = [name.slice(0, name.indexOf('-')) as Role, name.slice(name.indexOf('-') + 1)];
    const all = (names ??= new Set(listing.names));
    const isUsers =
      ['args', 'stdin', 'verify'].some((input) => all.has(`${input}-${stem}`)) ||
      (file.role === 'evidence' && name.endsWith('-diff') && !isOurDiff(listing.directory, name, all));
    return isUsers ? { stem, role } : file;
  };
}

/** `stdout-git-diff` may be the golden file of a case `git-diff`. A diff of ours has its -actual file, or names it. */
function isOurDiff(directory: string, name: string, names: ReadonlySet<string>): boolean {
  const actual = name.replace(/-diff$/, '-actual');
  if (names.has(actual)) return true;
  try {
    const start = readStart(inside(directory, name), 16 * KIB).toString();
    // A patch that makes the golden file names only that.
    const header = /^(?:diff --git |--- |\+\+\+ ).*/m.exec(start.replace(/^--- \/dev\/null\n/, ''));
    const makesIt = header?.[0].replace(/"$/, '').endsWith(name.replace(/-diff$/, '')) ?? false;
    return makesIt || /^(--- .*\n\+\+\+ |.* at byte \d+: ).*-actual\b/.test(start);
  } catch {
    return false;
  }
}

export function hasCases(listing: Listing): boolean {
  return listing.names.map(caseFileParser(listing)).some((file) => file && file.role !== 'evidence');
}

/** The tests of a directory of `args`, `stdin` and `stdout` files: one for each NAME, or else one in all. */
export function caseTests(listing: Listing, suite: Suite, source: SettingsSource): Test[] {
  const { directory } = listing;
  const shared = source.forTest(directory, []);
  // Under --platform, `stdout-foo@x` is a twin unless x is a variant, or `foo@x` is a case with an input of its own.
  const mayBeTwin = (stem: string): boolean =>
    shared.platforms.length > 0 &&
    !shared.variants.some(({ name }) => stem.endsWith(`@${name}`)) &&
    !(stem.includes('@') && ['args', 'stdin', 'verify'].some((input) => listing.names.includes(`${input}-${stem}`)));
  const groups = groupByStem(listing, caseFileParser(listing), mayBeTwin);
  const isPlain = (stem: string): boolean => stem === '' || shared.variants.some(({ name }) => stem === `@${name}`);
  const named = [...groups]
    .filter(([stem, { paths }]) => !isPlain(stem) && Object.keys(paths).length > 0)
    .map(([stem]) => stem);
  const ownHooks = { setups: hookSeries(listing, 'setup'), teardowns: hookSeries(listing, 'teardown') };

  // A case whose name is refused may have the very files that another's failure would write.
  const clashOf = (name: string): string | undefined =>
    ['actual', 'diff', 'pattern-actual', 'pattern-diff']
      .map((ending) => groups.get(`${name}-${ending}`)?.paths)
      .map((paths) => paths?.stdout ?? paths?.stderr ?? paths?.exit)
      .find((path) => path !== undefined);

  const makeTest = (instance: Instance): Test => {
    const { stem, suffix, variant, layers, settings } = instance;
    const stems = [...new Set([...stemsOf(instance), ''])];
    const pathsFor = (role: string): string[] => stems.map((each) => inside(directory, caseFileName(each, role)));
    const baseName = stem || basename(suite.absolutePath);
    const verify = verifierOf(layers);
    return {
      id: stem + suffix === '' ? suite.id : testId(suite, stem === '' ? baseName + suffix : stem + suffix),
      name: baseName + suffix,
      baseName,
      variant,
      suite,
      subject: subjectOf(instance, clashOf(stem + suffix)),
      stdin: findFile(layers, 'stdin'),
      before: undefined,
      verify,
      sharedHooks: { setups: [], teardowns: [] },
      ownHooks,
      // Here a verify script replaces the other checks.
      golden: goldenFiles(verify === undefined ? layers : [NO_FILES], pathsFor, settings.platforms),
      featureFiles: NO_FEATURE_FILES,
      pathsFor,
      evidence: evidenceOf(layers[0], settings.platforms),
      settings,
    };
  };
  const layersOf = (stem: string): Layers => [groups.get(stem) ?? NO_FILES, groups.get('') ?? NO_FILES];
  return instancesOf(named.length > 0 ? named : [''], groups, layersOf, () => shared)
    .map(makeTest)
    .sort((left, right) => byCodePoint(left.name, right.name));
}

function subjectOf({ stem, layers, settings }: Instance, clash: string | undefined): Runnable {
  const reserved = RESERVED.exec(stem)?.[1];
  const message = reserved
    ? `a case's name cannot end in "${reserved}", as cmdtest's own files do; rename it`
    : clash === undefined
      ? faultAmong(layers, settings.platforms)
      : `${clash} has a name that cmdtest needs for this case's -actual or -diff file; rename it`;
  return message === undefined ? { kind: 'command', args: findFile(layers, 'args') } : { kind: 'faulty', message };
}

/** `setup`, then each `setup-*`. */
function hookSeries({ directory, names, subdirectories }: Listing, kind: string): string[] {
  const isExtra = (name: string): boolean =>
    name.startsWith(`${kind}-`) && !name.endsWith('~') && !HOOK_NAMES.includes(name) && !subdirectories.has(name);
  return names.filter((name) => name === kind || isExtra(name)).map((name) => inside(directory, name));
}
