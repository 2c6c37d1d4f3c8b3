import { basename, dirname } from 'node:path';
import { inside } from '../../files/paths.ts';
import { UserError } from '../../text/user-error.ts';
import type { Listing } from '../listing.ts';
import type { Search } from '../search.ts';
import type { TestSettings } from '../settings.ts';
import { Folder, goldenFlag } from './folder.ts';
import { isNegative, Matcher } from './match.ts';

/** A script with --each, and what its globs match. */
export interface ScriptInputs {
  readonly script: string;
  readonly settings: TestSettings;
  /** By their paths from the suite. */
  readonly inputs: ReadonlyMap<string, { readonly folder: Folder; readonly name: string }>;
  /** What is wrong with each glob that gave no input. */
  readonly emptyGlobs: ReadonlyMap<string, string>;
}

/** The inputs of a suite's scripts, and the directories in which they were looked for. */
export function findInputs(
  suite: Listing,
  scripts: ReadonlyMap<string, TestSettings>,
  isRecursive: boolean,
  { list, featureFiles }: Pick<Search, 'list' | 'featureFiles'>,
): { found: ScriptInputs[]; folders: Folder[] } {
  const matcher = new Matcher(suite.realPath, list);
  const folders = new Map<string, Folder>();
  const folderAt = (path: string): Folder => {
    const folder =
      folders.get(path) ?? new Folder(path === '.' ? suite : list(inside(suite.directory, path)), path, featureFiles);
    folders.set(path, folder);
    return folder;
  };

  // One script's golden files are not another's inputs, so all the globs are matched before any input is chosen.
  const matched = [...scripts].map(([script, settings]) => {
    const negatives = settings.each.filter(isNegative);
    const positives = settings.each.filter((glob) => !isNegative(glob));
    const globs = positives.map((glob) => {
      if (settings.golden !== undefined && glob.endsWith(settings.golden))
        throw new UserError(
          `${inside(suite.directory, script)}: under ${goldenFlag(settings.golden)}, each input of --each ${glob} would be its own golden file; give --golden another extension`,
        );
      const inTree = settings.platforms.length > 0 ? /\.after(?:-actual|@[^@/]+)?\// : /\.after(?:-actual)?\//;
      const paths = matcher.matches(glob, negatives).filter((path) => !inTree.test(path));
      for (const path of new Set([...matcher.directories(glob, negatives), ...paths.map(dirname)])) {
        const folder = folderAt(path);
        if (!folder.goldens.has(settings.golden)) folder.goldens.set(settings.golden, script);
        for (const platform of settings.platforms) folder.platforms.add(platform);
        for (const kind of featureFiles) if (kind.isUsedUnder(settings)) folder.rolesInUse.add(kind.role);
        if (glob.endsWith('.script') && folder.isBelowSuite && !isRecursive) folder.scriptsAreInputs = true;
      }
      return { glob, paths };
    });
    return { script, settings, globs };
  });

  const found = matched.map(({ script, settings, globs }): ScriptInputs => {
    const inputs = new Map<string, { folder: Folder; name: string }>();
    const emptyGlobs = new Map<string, string>();
    if (globs.length === 0) emptyGlobs.set(settings.each[0] ?? '', 'only leaves files out; add a glob without the "!"');
    for (const { glob, paths } of globs) {
      const usable = paths.filter((path) => folderAt(dirname(path)).mayBeInput(basename(path), glob));
      for (const path of usable) inputs.set(path, { folder: folderAt(dirname(path)), name: basename(path) });
      if (paths.length === 0)
        emptyGlobs.set(glob, `matches no ${glob.endsWith('/') ? 'directory' : 'file'} in ${suite.directory}`);
      else if (usable.length === 0)
        emptyGlobs.set(glob, `matches no input, but only the files of tests, such as ${paths[0]}`);
    }
    return { script, settings, inputs, emptyGlobs };
  });
  return { found, folders: [...folders.values()] };
}
