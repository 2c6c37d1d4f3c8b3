import { inside, statOrUndefined } from '../files/paths.ts';
import { isTreeEvidence, needsScript, parseAsideName, type Role, type TestFile } from './file-names.ts';
import type { Listing } from './listing.ts';
import {
  FEATURE_PARTS,
  isStream,
  STREAMS,
  type FeaturePart,
  type Golden,
  type Part,
  type Test,
  type Verifier,
} from './plan.ts';
import { splitTwinName, twinPath } from './platforms.ts';
import type { TestSettings } from './settings.ts';

/** The files that share one stem. */
export interface Files {
  readonly paths: Partial<Record<Role, string>>;
  readonly evidence: string[];
  /** The twins of its golden files, by their platform. They count only under --platform. */
  twins?: Map<string, Files>;
}

export const NO_FILES: Files = { paths: {}, evidence: [] };

/** A test's own files first, and then those that it falls back on. */
export type Layers = readonly [Files, ...Files[]];

type Parser = (name: string) => TestFile | undefined;

const ROLES_WITH_TWINS = /^(?:std(?:out|err)(?:-pattern)?|exit|after|evidence)$/;

/** `mayBeTwin` is asked about a name that `parse` takes for a file of its own, as it does with `stdout-foo@darwin`. */
export function groupByStem(
  listing: Listing,
  parse: Parser,
  mayBeTwin?: (stem: string) => boolean,
): Map<string, Files> {
  const groups = new Map<string, Files>();
  const filesAt = (map: Map<string, Files>, key: string): Files => {
    const files = map.get(key) ?? { paths: {}, evidence: [] };
    map.set(key, files);
    return files;
  };
  for (const entry of listing.names) {
    const name = parseAsideName(entry)?.name ?? entry;
    const own = parse(name);
    const twin = own && !mayBeTwin?.(own.stem) ? undefined : twinOf(name, parse);
    const file = twin ?? own;
    const path = inside(listing.directory, name);
    if (!file || (name === entry && isUsersOwn(file, path, listing.subdirectories.has(name)))) continue;
    const group = filesAt(groups, file.stem);
    const files = twin ? filesAt((group.twins ??= new Map<string, Files>()), twin.platform) : group;
    if (file.role === 'evidence') files.evidence.push(path);
    else files.paths[file.role] = path;
  }
  return groups;
}

/** What a name is, if it is that of a golden file's twin or of a twin's evidence. */
export function twinOf(name: string, parse: Parser): (TestFile & { readonly platform: string }) | undefined {
  const split = splitTwinName(name);
  const file = split && parse(split.name);
  return file && ROLES_WITH_TWINS.test(file.role) ? { ...file, platform: split.platform } : undefined;
}

/** The files of a stem that has lost its test: the plain ones, or else the twins for these platforms. */
export function filesLeft({ paths, twins }: Files, platforms: readonly string[]): Files['paths'] {
  const all = [paths, ...platforms.map((name) => twins?.get(name)?.paths ?? {})];
  return all.find((each) => Object.keys(each).some(needsScript)) ?? paths;
}

/** The evidence beside these files, with that of their twins for these platforms. */
export function evidenceOf({ evidence, twins }: Files, platforms: readonly string[]): string[] {
  return twins ? [...evidence, ...platforms.flatMap((name) => twins.get(name)?.evidence ?? [])] : evidence;
}

/** A plain file `foo.before`, or a directory `foo.stdout-actual`, is a fixture. A dangling link is an error later. */
function isUsersOwn({ role }: TestFile, path: string, isDirectory: boolean): boolean {
  if (role === 'evidence') return isDirectory !== isTreeEvidence(path);
  return (role === 'before' || role === 'after') && !isDirectory && statOrUndefined(path)?.isDirectory() === false;
}

export function findFile(layers: Layers, role: Role): string | undefined {
  for (const { paths } of layers) if (paths[role] !== undefined) return paths[role];
  return undefined;
}

export function verifierOf(layers: Layers): Verifier | undefined {
  const path = findFile(layers, 'verify');
  return path === undefined ? undefined : { path };
}

export const NO_FEATURE_FILES: Test['featureFiles'] = {};

const UNUSED: Golden = { source: undefined, target: '', isPattern: false };
const WITHOUT_FEATURES = Object.fromEntries(FEATURE_PARTS.map((part) => [part, UNUSED])) as Record<FeaturePart, Golden>;

export function goldenFiles(layers: Layers, pathsFor: Test['pathsFor'], platforms: readonly string[]): Test['golden'] {
  const candidates = withTwins(layers, platforms);
  const goldenOf = (part: Exclude<Part, FeaturePart>): Golden => {
    const pattern = isStream(part) ? (`${part}-pattern` as const) : undefined;
    const pathIn = ({ paths }: Files): string | undefined => (pattern && paths[pattern]) ?? paths[part];
    const { files = NO_FILES, platform } = candidates.find(({ files }) => pathIn(files)) ?? {};
    const isPattern = pattern !== undefined && files.paths[pattern] !== undefined;
    const golden = {
      source: pathIn(files),
      target: twinPath(pathsFor((isPattern && pattern) || part)[0] ?? '', platform),
      isPattern,
    };
    if (platforms.length === 0) return golden;
    const all = layers.flatMap(({ twins = [] }) => [...twins]);
    const twins = all.flatMap(([name, twin]) =>
      pathIn(twin) === undefined ? [] : { path: pathIn(twin) ?? '', platform: name },
    );
    return { ...golden, platform, twins };
  };
  return {
    stdout: goldenOf('stdout'),
    stderr: goldenOf('stderr'),
    exit: goldenOf('exit'),
    after: goldenOf('after'),
    ...WITHOUT_FEATURES,
  };
}

/** Where a golden file is looked for, in order: in each layer the twins, and then the plain files. */
function withTwins(layers: Layers, platforms: readonly string[]): { files: Files; platform?: string }[] {
  if (platforms.length === 0) return layers.map((files) => ({ files }));
  return layers.flatMap((files) => [
    ...platforms.toReversed().map((platform) => ({ files: files.twins?.get(platform) ?? NO_FILES, platform })),
    { files },
  ]);
}

/** What is wrong with a test's files, as far as their names tell. */
export function faultAmong(layers: Layers, platforms: readonly string[]): string | undefined {
  for (const {
    files: { paths },
  } of withTwins(layers, platforms)) {
    const clash = STREAMS.find((stream) => paths[stream] && paths[`${stream}-pattern`]);
    if (clash) return `${paths[clash]} and ${paths[`${clash}-pattern`]} both exist; remove one`;
    const garbled = Object.values(paths).find((path) => path.includes('\ufffd') && !statOrUndefined(path));
    if (garbled) return `the names of this test's files are not UTF-8; rename them`;
  }
  return undefined;
}

/** One way to run a test: as it is, or as one of its variants. */
export interface Instance {
  readonly stem: string;
  readonly variant?: string;
  /** `@NAME`, or nothing. */
  readonly suffix: string;
  readonly layers: Layers;
  readonly settings: TestSettings;
}

/** Each stem's instances. The files `foo@NAME.*` of a declared variant are not a test of their own. */
export function instancesOf(
  stems: readonly string[],
  groups: ReadonlyMap<string, Files>,
  layersOf: (stem: string) => Layers,
  settingsOf: (layers: Layers) => TestSettings,
  layersOfVariant?: (name: string) => Layers,
): Instance[] {
  const claimed = new Set<string>();
  // Shortest first, so that a test claims its variants' files before they are looked at.
  return stems
    .toSorted((left, right) => left.length - right.length)
    .flatMap((stem): Instance[] => {
      if (claimed.has(stem)) return [];
      const layers = layersOf(stem);
      const settings = settingsOf(layers);
      if (settings.variants.length === 0) return [{ stem, suffix: '', layers, settings }];
      const lastOfEachName = new Map(settings.variants.map((variant) => [variant.name, variant]));
      return [...lastOfEachName.values()].map(({ name, env }) => {
        claimed.add(`${stem}@${name}`);
        const own: Layers = layersOfVariant?.(name) ?? [groups.get(`${stem}@${name}`) ?? NO_FILES, ...layers];
        const base = settingsOf(own);
        return {
          stem,
          variant: name,
          suffix: `@${name}`,
          layers: own,
          settings: { ...base, env: [...base.env, { name: 'VARIANT', value: name }, ...env] },
        };
      });
    });
}

/** What the names of its files may start with: its own stem first, and then the one that its variants share. */
export function stemsOf({ stem, suffix }: Instance): string[] {
  return suffix === '' ? [stem] : [stem + suffix, stem];
}
