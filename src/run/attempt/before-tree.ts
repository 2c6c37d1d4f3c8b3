import { readlinkSync } from 'node:fs';
import { copyInto } from '../../files/copy.ts';
import { originalOf } from '../../files/mirror.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { PLACEHOLDER } from '../../suite/read-tree.ts';

/**
 * Copies `foo.before` into DATADIR. Links that only mirror the source become files, and the user's own stay links.
 * Returns a check for after the test, which warns of each file that was changed through one of those.
 */
export function copyBeforeTree(before: string, dataDir: string): () => string[] {
  const outward: { link: string; target: string; stamp: number | undefined }[] = [];
  copyInto(before, dataDir, (path) => {
    if (path.endsWith(`/${PLACEHOLDER}`)) return undefined;
    const original = path.startsWith(`${before}/`) ? originalOf(before, path.slice(before.length + 1)) : path;
    const target = absoluteTargetOf(original);
    if (target !== undefined) outward.push({ link: path, target, stamp: stampOf(target) });
    return original;
  });
  return () =>
    outward
      .filter(({ target, stamp }) => stampOf(target) !== stamp)
      .map(
        ({ link, target }) => `${link} is a link to ${target}, which changed during the test; put a copy in its place`,
      );
}

/** A relative link no longer leads to the user's files once it is in DATADIR. */
function absoluteTargetOf(path: string): string | undefined {
  try {
    const target = readlinkSync(path);
    return target.startsWith('/') ? target : undefined;
  } catch {
    return undefined;
  }
}

/** Devices and directories such as /tmp change all the time. */
function stampOf(path: string): number | undefined {
  const stats = statOrUndefined(path);
  return stats?.isFile() ? stats.mtimeMs : undefined;
}
