import { globMatcher } from '../suite/glob.ts';

/** `--ignore-file`: as in git, a glob without a slash is for a name at any depth, and any other starts at the top. */
export async function ignoredPaths(globs: readonly string[]): Promise<(path: string) => boolean> {
  const bare = globs.map((glob) => glob.replace(/\/+$/, ''));
  const isName = await globMatcher(bare.filter((glob) => !glob.includes('/')));
  const isPath = await globMatcher(bare.filter((glob) => glob.includes('/')).map((glob) => glob.replace(/^\.?\//, '')));
  return (path) => isName(path.slice(path.lastIndexOf('/') + 1)) || isPath(path);
}
