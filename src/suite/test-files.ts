import { inside, statOrUndefined } from '../files/paths.ts';
import { parseAsideName, type Role, type TestFile } from './file-names.ts';
import type { Listing } from './listing.ts';
import type { Golden, Part, Stream, Test, Verifier } from './plan.ts';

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

/** `pathFor` names the test's own file for a role, whether or not it exists. */
export function goldenFiles(layers: Layers, pathFor: (role: Role) => string): Test['golden'] {
  const plain = (part: Part): Golden => ({ source: findFile(layers, part), target: pathFor(part), isPattern: false });
  const stream = (part: Stream): Golden => {
    const role = part === 'stdout' ? 'stdout-pattern' : 'stderr-pattern';
    const source = layers.find(({ paths }) => paths[part] ?? paths[role])?.paths[role];
    return source === undefined ? plain(part) : { source, target: pathFor(role), isPattern: true };
  };
  return { stdout: stream('stdout'), stderr: stream('stderr'), exit: plain('exit'), after: plain('after') };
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
