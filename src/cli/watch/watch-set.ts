import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { LATEST, RUN_NAME } from '../../features/coverage/names.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { parseCaseName, parseFileName } from '../../suite/file-names.ts';
import { FEATURE_PARTS } from '../../suite/plan.ts';
import { withoutPlatform } from '../../suite/platforms.ts';
import { cacheDirectory } from '../cache.ts';
import { temporaryRoot, type Context } from '../context.ts';
import { lineage } from '../options/layers.ts';
import type { Discovered } from '../planning.ts';
import { ignoringFsErrors } from './directories.ts';

/** Names to ignore: version control, installed packages, and the temporary files of editors and of cmdtest. */
const NOISE =
  /^(?:\.git|\.hg|\.svn|node_modules|__pycache__|4913|\.#.*|#.*#|.*~|.*\.sw[px]|\.cmdtest-\d+-\d+\.tmp|\..*\.cmdtest-\d+\.old)$/s;
const TEMPORARY = /^cmdtest-\w{6}$/;

/** What `--watch` looks at. */
export interface WatchSet {
  /** Files and trees. The most important are first, in case the watches run out. */
  readonly roots: readonly string[];
  /** Takes a real path. */
  ignores(path: string): boolean;
}

export function watchSetOf({ paths, discovery, settings }: Discovered, context: Context): WatchSet {
  const { cwd } = context;
  const suites = [...new Set(discovery.tests.map(({ suite }) => suite))];
  const directories = suites.map(({ absolutePath }) => absolutePath);
  const tempdirs = [settings, ...suites.map((suite) => suite.settings)].map(({ tempdir }) => tempdir);
  const temporaryRoots = [...new Set(tempdirs)].map((tempdir) => realPath(temporaryRoot(tempdir, context)));
  const written = [settings.output, settings.log, ...settings.reports.map(({ file }) => file)];
  const remembered = [cacheDirectory(context.env, 'failed'), cacheDirectory(context.env, 'durations')];
  const ownFiles = [...written, ...remembered].flatMap((path) => (path ? [realPath(path)] : []));
  const coverageDirs = [...new Set(suites.flatMap((suite) => suite.settings.coverage ?? []))].map(realPath);
  const programs = discovery.tests.flatMap((test) => [
    test.settings.command,
    test.settings.against,
    ...test.settings.fakes.map(({ program }) => program),
  ]);
  const goldens = new Set(discovery.tests.flatMap(({ each, settings }) => (each && settings.golden) ?? []));
  const evidence = [...goldens, ...FEATURE_PARTS.map((part) => `.${part}`)].flatMap((suffix) => [
    `${suffix}-actual`,
    `${suffix}-diff`,
  ]);

  // A link to a directory such as `/` or `..` is something that a test examines, and not its data. Following it would
  // watch far too much.
  const isSafeToFollow = (link: string): boolean =>
    statOrUndefined(link)?.isDirectory() === true &&
    ![realPath(cwd), ...temporaryRoots, '/dev', '/proc', '/sys'].some((busy) =>
      `${busy}/`.startsWith(join(realPath(link), '/')),
    );

  return {
    roots: [
      ...new Set([
        ...directories,
        ...discovery.inputDirectories,
        ...programs.filter((program): program is string => program?.includes('/') === true),
        ...directories
          .filter((path) => statOrUndefined(path))
          .flatMap(lineage)
          .map((path) => join(path, '.cmdtestrc')),
        ...paths.map((path) => resolve(cwd, path)),
        cwd,
        ...directories.flatMap(linksIn).filter(isSafeToFollow),
      ]),
    ],
    ignores: (path) =>
      isNoise(basename(path)) ||
      isNoise(withoutPlatform(basename(path))) ||
      (TEMPORARY.test(basename(path)) && temporaryRoots.includes(dirname(path)) && !statOrUndefined(path)?.isFile()) ||
      evidence.some((ending) => path.endsWith(ending) || withoutPlatform(path).endsWith(ending)) ||
      ownFiles.includes(path) ||
      coverageDirs.some((directory) => isCoverageData(path, directory)) ||
      context.stdout.writesTo(path),
  };
}

/** What --coverage writes in its directory. The directory itself counts too, unless the user keeps files there. */
function isCoverageData(path: string, directory: string): boolean {
  const isOurs = (name: string): boolean => name === LATEST || RUN_NAME.test(name);
  if (path === directory) return (ignoringFsErrors(() => readdirSync(directory)) ?? []).every(isOurs);
  return isOurs(relative(directory, path).split('/', 1)[0] ?? '');
}

function linksIn(directory: string): string[] {
  return (ignoringFsErrors(() => readdirSync(directory, { withFileTypes: true })) ?? [])
    .filter((entry) => entry.isSymbolicLink() && !isNoise(entry.name))
    .map(({ name }) => join(directory, name));
}

/** Like realpath, but the path need not exist yet. */
function realPath(path: string): string {
  return ignoringFsErrors(() => realpathSync.native(path)) ?? join(realPath(dirname(path)), basename(path));
}

function isNoise(name: string): boolean {
  return NOISE.test(name) || parseFileName(name)?.role === 'evidence' || parseCaseName(name)?.role === 'evidence';
}
