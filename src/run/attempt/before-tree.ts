import { readlinkSync } from 'node:fs';
import { copyInto } from '../../files/copy.ts';
import { explainingErrors } from '../../files/errors.ts';
import { originalOf } from '../../files/mirror.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { faultFrom } from '../../judge/failure.ts';
import { PLACEHOLDER } from '../../suite/read-tree.ts';
import type { AttemptLog } from '../context.ts';
import type { SetupFailure } from '../hooks.ts';

interface CopiedTree {
  readonly setupFailure?: SetupFailure;
  /** To be called after the test. It warns of each file of the user's that was changed through a link in the tree. */
  readonly warnOfChangedTargets: (log: AttemptLog) => void;
}

/** Copies `foo.before` into DATADIR. The user's links stay links, and those that Bazel made become files. */
export function copyBeforeTree(before: string, dataDir: string): CopiedTree {
  const outward: { link: string; target: string; stamp: number | undefined }[] = [];
  const warnOfChangedTargets = (log: AttemptLog): void => {
    for (const { link, target, stamp } of outward)
      if (stampOf(target) !== stamp)
        log.warn(`${link} is a link to ${target}, which changed during the test; put a copy in its place`);
  };
  const sourceOf = (path: string): string | undefined => {
    if (path.endsWith(`/${PLACEHOLDER}`)) return undefined;
    const original = path.startsWith(`${before}/`) ? originalOf(before, path.slice(before.length + 1)) : path;
    const target = absoluteTargetOf(original);
    if (target !== undefined) outward.push({ link: path, target, stamp: stampOf(target) });
    return original;
  };
  try {
    explainingErrors(`copy ${before} into DATADIR`, () => copyInto(before, dataDir, sourceOf));
    return { warnOfChangedTargets };
  } catch (error) {
    return { setupFailure: { kind: 'failure', failure: faultFrom(error) }, warnOfChangedTargets };
  }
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
