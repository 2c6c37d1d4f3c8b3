import { inside, statOrUndefined } from '../files/paths.ts';
import { parseAsideName, type Role, type TestFile } from './file-names.ts';
import type { Listing } from './listing.ts';
import {
  FEATURE_PARTS,
  type FeaturePart,
  type Golden,
  type Part,
  type Stream,
  type Test,
  type Verifier,
} from './plan.ts';
import type { TestSettings } from './settings.ts';

/** The files that share one stem. */
export interface Files {
  readonly paths: Partial<Record<Role, string>>;
  readonly evidence: string[];
}

export const NO_FILES: Files = { paths: {}, evidence: [] };

/** A test's own files first, and then those that it falls back on. */
export type Layers = readonly [Files, ...Files[]];

export function groupByStem(listing: Listing, parse: (name: string) => TestFile | undefined): Map<string, Files> {
  const groups = new Map<string, Files>();
  for (const entry of listing.names) {
    const name = parseAsideName(entry)?.name ?? entry;
    const file = parse(name);
    const path = inside(listing.directory, name);
    if (!file || (name === entry && isUsersOwn(file, path, listing.subdirectories.has(name)))) continue;
    const files = groups.get(file.stem) ?? { paths: {}, evidence: [] };
    groups.set(file.stem, files);
    if (file.role === 'evidence') files.evidence.push(path);
    else files.paths[file.role] = path;
  }
  return groups;
}

/** A plain file `foo.before`, or a directory `foo.stdout-actual`, is a fixture. A dangling link is an error later. */
function isUsersOwn({ role }: TestFile, path: string, isDirectory: boolean): boolean {
  if (role === 'evidence') return isDirectory !== path.endsWith('.after-actual');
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

export function goldenFiles(layers: Layers, pathsFor: Test['pathsFor']): Test['golden'] {
  const pathFor = (role: Role): string => pathsFor(role)[0] ?? '';
  const plain = (part: Exclude<Part, FeaturePart>): Golden => ({
    source: findFile(layers, part),
    target: pathFor(part),
    isPattern: false,
  });
  const stream = (part: Stream): Golden => {
    const role = part === 'stdout' ? 'stdout-pattern' : 'stderr-pattern';
    const source = layers.find(({ paths }) => paths[part] ?? paths[role])?.paths[role];
    return source === undefined ? plain(part) : { source, target: pathFor(role), isPattern: true };
  };
  return {
    stdout: stream('stdout'),
    stderr: stream('stderr'),
    exit: plain('exit'),
    after: plain('after'),
    ...WITHOUT_FEATURES,
  };
}

/** What is wrong with a test's files, as far as their names tell. */
export function faultAmong(layers: Layers): string | undefined {
  for (const { paths } of layers) {
    const clash = paths.stdout && paths['stdout-pattern'] ? paths.stdout : paths['stderr-pattern'] && paths.stderr;
    if (clash) return `${clash} and ${clash}-pattern both exist; remove one`;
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
