import { basename } from 'node:path';
import { inside } from '../../files/paths.ts';
import { needsScript, parseFileName } from '../file-names.ts';
import { filesLeft, twinOf } from '../test-files.ts';
import type { Claims } from './claims.ts';
import type { ScriptInputs } from './find.ts';
import { goldenFlag, stemOf, withoutVariant, type Folder } from './folder.ts';

/** Files that are named as an input's are, where there is no such input. */
interface Orphan {
  readonly script: string;
  readonly paths: readonly string[];
  /** The one to name. */
  readonly path: string;
  readonly message: string;
}

/** Looks at what no input in a folder has claimed. As beside a script, a lone options file or tree gets only a warning. */
export function orphansIn(
  folder: Folder,
  found: readonly ScriptInputs[],
  claims: Claims,
  warn: (message: string) => void,
): Orphan[] {
  const orphans: Orphan[] = [];
  const others = folder.isOutsideSuite ? stemsOfData(folder) : new Set<string>();
  // `bad.out.exit` is a file of `bad` under --golden out, before it is one of `bad.out`.
  const goldens = [...folder.goldens].sort(([left], [right]) => (right?.length ?? 0) - (left?.length ?? 0));
  for (const [golden, script] of goldens) {
    const extensions = extensionsOf(found, golden);
    const inputOf = (stem: string): string | undefined =>
      extensions.map((extension) => stem + extension).find((name) => folder.names.has(name));
    for (const [stem, files] of folder.groups(golden)) {
      const loose = Object.entries(filesLeft(files, [...folder.platforms])).filter(([, path]) =>
        isLoose(folder, path, claims),
      );
      const [paths, base] = [loose.map(([, path]) => path), withoutVariant(stem)];
      const [, required] = loose.find(([role]) => needsScript(role)) ?? [];
      const path = required ?? paths[0];
      if (path === undefined) continue;
      claims.claim(folder, paths);
      // The globs leave its input out, or it may be that of a suite which is not in this run.
      if (inputOf(stem) !== undefined || others.has(base) || others.has(stemOf(base))) continue;
      const input = base === stem ? undefined : inputOf(base);
      if (input !== undefined && claims.testsOfFile(folder.listing, input).length === 0) continue;
      const cause = input === undefined ? 'has no input' : `is for a variant that ${input} does not have`;
      const rest = paths.filter((each) => each !== path);
      const all = rest.length === 0 ? 'this file' : `this file and ${rest.join(', ')}`;
      if (required === undefined) for (const each of paths) warn(`${each} is ignored: it ${cause}`);
      else
        orphans.push({ script, paths, path, message: `${path} ${cause}; restore what is missing, or remove ${all}` });
    }
  }
  if (folder.isBelowSuite && !folder.goldens.has(undefined)) warnOfOtherNames(folder, found, claims, warn);
  return orphans;
}

/** Files that are named as they would be without --golden, or under another. */
function warnOfOtherNames(
  folder: Folder,
  found: readonly ScriptInputs[],
  claims: Claims,
  warn: (message: string) => void,
): void {
  const goldenOf = new Map<string, string | undefined>();
  for (const { inputs, settings } of found)
    for (const input of inputs.values())
      if (input.folder === folder && !goldenOf.has(folder.stemOfInput(input.name)))
        goldenOf.set(folder.stemOfInput(input.name), settings.golden);
  for (const [stem, { paths }] of folder.groups(undefined)) {
    // `bad.out.exit` is left from --golden out, unless there is an input such as `bad.out.c`.
    const owner = goldenOf.has(stem) ? stem : [stemOf(stem), stem].find((each) => goldenOf.has(withoutVariant(each)));
    const golden = owner === undefined ? undefined : (goldenOf.get(owner) ?? goldenOf.get(withoutVariant(owner)));
    for (const [role, path] of Object.entries(paths)) {
      if (!isLoose(folder, path, claims)) continue;
      claims.claim(folder, [path]);
      const meant = owner && inside(folder.listing.directory, folder.fileName(owner, role, golden));
      warn(
        `${path} is ignored: ${meant ? `under ${goldenFlag(golden ?? '')} its name would be ${meant}` : 'it has no input'}`,
      );
    }
  }
}

function isLoose(folder: Folder, path: string, claims: Claims): boolean {
  const stem = parseFileName(basename(path))?.stem ?? twinOf(basename(path), parseFileName)?.stem;
  return !claims.has(folder, path) && (stem === undefined || folder.scriptOf(stem) === undefined);
}

const known = new WeakMap<ScriptInputs, ReadonlySet<string>>();

/** Those of the inputs of the scripts with this --golden. */
function extensionsOf(found: readonly ScriptInputs[], golden: string | undefined): string[] {
  return found.flatMap((each) => {
    if (!known.has(each))
      known.set(
        each,
        new Set([...each.inputs.values()].map(({ folder, name }) => name.slice(folder.stemOfInput(name).length))),
      );
    return each.settings.golden === golden ? [...(known.get(each) ?? [])] : [];
  });
}

function stemsOfData(folder: Folder): Set<string> {
  const { listing, goldens } = folder;
  const namings = [undefined, ...goldens.keys()];
  return new Set(listing.names.filter((name) => !namings.some((each) => folder.parse(name, each))).map(stemOf));
}
