import { existsSync, lstatSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { explainingErrors } from '../files/errors.ts';
import { walk } from '../files/paths.ts';
import type { Environment } from '../process/launcher.ts';
import type { Test } from '../suite/plan.ts';
import { decodeBytes, encodeText } from '../text/bytes.ts';
import { realLocationOf } from './versions.ts';
import { addPlaceholder } from './write.ts';
import type { Written } from './written.ts';

const MOST_NAMED = 3;
const TIME_LIMIT_MS = 10_000;
/** A git hook gets these, for a repository and a working directory that need not be ours. */
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|\w+_PATHSPECS)$/;

/** A file or tree that a clone needs. */
interface Needed {
  readonly path: string;
  readonly real: string;
  /** For a tree, the paths of its files from its top. */
  readonly files: readonly string[] | undefined;
}

/** Warns of what git would leave out of a commit. A tree that would vanish whole gets a placeholder, so that a clone fails. */
export async function ignoredByGit(written: readonly Written[], env: Environment): Promise<string[]> {
  const paths = new Set(written.flatMap(({ path, test }) => [path, test.before ?? path]));
  const needed = [...paths].map(neededAt);
  const root = needed.map(({ real }) => repositoryOf(dirname(real))).find((each) => each !== undefined);
  if (root === undefined) return [];
  // Git gives up at the first path of another repository.
  const ours = needed.filter(({ real }) => repositoryOf(dirname(real)) === root);
  const asked = ours.flatMap(({ real, files = [] }) => [
    dirname(real),
    real,
    ...files.map((file) => `${real}/${file}`),
  ]);
  const ignored = await askGit(root, [...new Set(asked)], env);
  return [...new Set(ours.flatMap((each) => warningAbout(each, ignored) ?? []))];
}

function warningAbout({ path, real, files }: Needed, ignored: ReadonlySet<string>): string | undefined {
  const warning = (what: string): string =>
    `git ignores ${what}, so it will be missing from a clone; change .gitignore, or use git add -f`;
  if (ignored.has(dirname(real))) return warning(dirname(path));
  if (files === undefined) return ignored.has(real) ? warning(path) : undefined;
  const lost = files.filter((file) => ignored.has(`${real}/${file}`));
  if (lost.length === 0) return undefined;
  if (lost.length === files.length) addPlaceholder(path);
  const named = lost.slice(0, MOST_NAMED).map((file) => `${path}/${file}`);
  return warning(named.join(', ') + (lost.length > MOST_NAMED ? ` and ${lost.length - MOST_NAMED} more` : ''));
}

function neededAt(path: string): Needed {
  const real = realLocationOf(path);
  if (!lstatSync(path).isDirectory()) return { path, real, files: undefined };
  const files = [...walk(path)].filter(([file, stats]) => !stats.isDirectory() && !file.split('/').includes('.git'));
  return { path, real, files: files.map(([file]) => file) };
}

export function repositoryOf(directory: string): string | undefined {
  if (existsSync(join(directory, '.git'))) return directory;
  return directory === '/' ? undefined : repositoryOf(dirname(directory));
}

/** Which of these absolute paths are ignored and not tracked. If git is missing or fails, only those that it has named. */
async function askGit(root: string, paths: readonly string[], env: Environment): Promise<Set<string>> {
  // Without the ./, git would read a name that starts with a colon as a special pathspec.
  const input = paths.flatMap((path) => (path === root ? [] : `./${relative(root, path)}\0`)).join('');
  const { execaSync } = await import('execa');
  const { stdout } = execaSync('git', ['-c', 'core.fsmonitor=', 'check-ignore', '--stdin', '-z'], {
    cwd: root,
    env: Object.fromEntries(Object.entries(env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
    extendEnv: false,
    input: encodeText(input),
    encoding: 'buffer',
    timeout: TIME_LIMIT_MS,
    reject: false,
  });
  const named = stdout ? decodeBytes(Buffer.from(stdout)).split('\0').slice(0, -1) : [];
  return new Set(named.map((path) => join(root, path)));
}

/** Git doesn't store an empty directory, and a test without its trees checks less. So each gets a placeholder. */
export function keepEmptyDirectories(test: Test): void {
  for (const top of [test.before, test.golden.after.source]) {
    if (top === undefined) continue;
    explainingErrors(`keep the empty directories of ${top} for git`, () => {
      if (!lstatSync(top, { throwIfNoEntry: false })?.isDirectory()) return;
      const empty = new Set(['.']);
      for (const [path, stats] of walk(top)) {
        empty.delete(dirname(path));
        if (stats.isDirectory() && !path.split('/').includes('.git')) empty.add(path);
      }
      for (const path of empty) addPlaceholder(`${top}/${path}`);
    });
  }
}
