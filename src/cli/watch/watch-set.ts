import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { statOrUndefined } from '../../files/paths.ts';
import { parseCaseName, parseFileName } from '../../suite/file-names.ts';
import { cacheDirectory } from '../cache.ts';
import { temporaryRoot, type Context } from '../context.ts';
import { lineage } from '../options/layers.ts';
import type { Discovered } from '../planning.ts';
import { quietly } from './directories.ts';

/** Version control, packages, editors' and our own temporary files. */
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

export function territoryOf({ paths, discovery, settings }: Discovered, context: Context): WatchSet {
  const { cwd } = context;
  const suites = [...new Set(discovery.tests.map(({ suite }) => suite))];
  const directories = suites.map(({ absolutePath }) => absolutePath);
  const tempdirs = [settings, ...suites.map((suite) => suite.settings)].map(({ tempdir }) => tempdir);
  const temporaryRoots = [...new Set(tempdirs)].map((tempdir) => real(temporaryRoot(tempdir, context)));
  const written = [settings.output, settings.log, ...settings.reports.map(({ file }) => file)];
  const remembered = [cacheDirectory(context.env, 'failed'), cacheDirectory(context.env, 'durations')];
  const ours = [...written, ...remembered].flatMap((path) => (path ? [real(path)] : []));
  const programs = discovery.tests.flatMap((test) => [test.settings.command, test.settings.against]);
  const goldens = new Set(discovery.tests.flatMap(({ each, settings }) => (each && settings.golden) ?? []));
  const evidence = [...goldens].flatMap((extension) => [`.${extension}-actual`, `.${extension}-diff`]);

  // A link to `/` or `..` is a test's subject, and not its data.
  const isNarrow = (link: string): boolean =>
    statOrUndefined(link)?.isDirectory() === true &&
    ![real(cwd), ...temporaryRoots, '/dev', '/proc', '/sys'].some((busy) =>
      `${busy}/`.startsWith(join(real(link), '/')),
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
        ...directories.flatMap(linksIn).filter(isNarrow),
      ]),
    ],
    ignores: (path) =>
      isNoise(basename(path)) ||
      (TEMPORARY.test(basename(path)) && temporaryRoots.includes(dirname(path)) && !statOrUndefined(path)?.isFile()) ||
      evidence.some((ending) => path.endsWith(ending)) ||
      ours.includes(path) ||
      context.stdout.writesTo(path),
  };
}

function linksIn(directory: string): string[] {
  return (quietly(() => readdirSync(directory, { withFileTypes: true })) ?? [])
    .filter((entry) => entry.isSymbolicLink() && !isNoise(entry.name))
    .map(({ name }) => join(directory, name));
}

/** The path need not exist yet. */
function real(path: string): string {
  return quietly(() => realpathSync.native(path)) ?? join(real(dirname(path)), basename(path));
}

function isNoise(name: string): boolean {
  return NOISE.test(name) || parseFileName(name)?.role === 'evidence' || parseCaseName(name)?.role === 'evidence';
}
