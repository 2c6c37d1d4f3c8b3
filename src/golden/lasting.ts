// Cautions about what an accept does not carry into the next checkout.
import { basename, dirname } from 'node:path';
import type { Tree } from '../compare/tree.ts';
import { originalOf } from '../files/mirror.ts';
import type { Golden } from '../suite/plan.ts';

export function refusedByGit({ target }: Golden, tree: Tree): string[] {
  return [...tree]
    .filter(
      ([path, { kind }]) => /(^|\/)\.git$/i.test(path) || (kind === 'symlink' && /(^|\/)\.gitmodules$/i.test(path)),
    )
    .map(
      ([path]) =>
        `git refuses to commit ${target}/${path}, so the test will fail in a clone; have the script remove it`,
    );
}

/** People put one into a tree to get its files past git, and it is then a file that the script did not make. */
export function lostGitRules({ target }: Golden, old: Tree | undefined, fresh: Tree): string[] {
  return ['.gitignore', '.gitattributes']
    .filter((name) => old?.has(name) && !fresh.has(name))
    .map((name) => `${target}/${name} was removed, as the script left none; rules for git belong beside ${target}`);
}

/** Under Bazel, what is accepted lands in the runfiles and not in the source. */
export function onlyInMirror({ target }: Golden, old: Tree | undefined): string[] {
  const [top, names] = old ? [target, [...old.keys()]] : [dirname(target), [basename(target)]];
  const mirrored = names.find((name) => originalOf(top, name) !== `${top}/${name}`);
  const original = mirrored === undefined ? undefined : originalOf(top, mirrored);
  return original === undefined
    ? []
    : [`${target} only mirrored the source, and ${original} is unchanged; accept there`];
}
