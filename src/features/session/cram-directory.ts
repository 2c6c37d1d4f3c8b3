// The directory that a cram file runs in. Suites match their paths against its name, so it can't be inside DATADIR.
import { mkdirSync, readlinkSync, realpathSync, renameSync, symlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { copyInto } from '../../files/copy.ts';
import { explainingErrors, orUndefined } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { removeTree } from '../../files/remove.ts';
import { TemporaryPaths } from '../../normalise/temporary-paths.ts';
import type { Prepared } from '../../run/attempt/request.ts';
import type { AttemptContext } from '../../run/context.ts';
import { CRAM_DIRECTORY, type CramSettings } from '../../suite/session.ts';

/** Where 1.1.0 had this directory, in DATADIR. Now a link stands there, and `--keep` moves the directory there. */
const IN_DATADIR = 'cramtests-0';

/** Where the commands start, below `top`. */
export function startDirectory(top: string, { fixtures, env }: CramSettings): string {
  return `${top}/${fixtures === undefined ? env.TESTFILE : basename(fixtures)}`;
}

/** Makes `TMPDIR/cramtests-RANDOM`, and tells the context how output shows it. */
export function withCramDirectory(context: AttemptContext, cram: CramSettings): AttemptContext {
  // Python's temporary names have eight characters, and no capitals.
  const name = `cramtests-${Array.from({ length: 8 }, () => Math.floor(Math.random() * 36).toString(36)).join('')}`;
  const top = context.services.tempDirs.makeNamed(name, dirname(context.suiteDirs.top));
  const [start, old] = [startDirectory(top, cram), `${context.dataDir}/${IN_DATADIR}`];
  const ofDune = cram.fixtures === undefined ? {} : { [start]: '$TESTCASE_ROOT', [`${top}/tmp`]: '$TMPDIR' };
  return {
    ...context,
    workDir: top,
    writablePaths: [...(context.writablePaths ?? []), top],
    otherPaths: context.otherPaths.with({ ...ofDune, [top]: CRAM_DIRECTORY.path, [name]: CRAM_DIRECTORY.name }),
    olderPaths: new TemporaryPaths({ [start]: `${old}/${cram.env.TESTFILE}`, [top]: old, [name]: IN_DATADIR }),
  };
}

export function prepareCramDirectory(context: AttemptContext, top: string, cram: CramSettings): Prepared {
  const [start, link] = [startDirectory(top, cram), `${context.dataDir}/${IN_DATADIR}`];
  explainingErrors(`prepare ${start}`, () => {
    for (const directory of [start, `${top}/tmp`]) mkdirSync(directory, { recursive: true });
    symlinkSync(top, link);
  });
  const { fixtures } = cram;
  if (fixtures !== undefined) explainingErrors(`copy ${fixtures}`, () => copyFixtures(fixtures, start, top));
  return {
    context,
    // What can't be moved or removed now is removed at the end of the run.
    release: () =>
      orUndefined(() => {
        if (!context.settings.keep) return removeTree(top);
        removeTree(link);
        renameSync(top, link);
      }),
  };
}

/**
 * As in dune, a link that leads out of the directory is replaced by its target, so that it works in the copy and the test
 * can't write through it.
 */
function copyFixtures(directory: string, start: string, top: string): void {
  const root = realpathSync.native(directory);
  const isWithin = (path: string, outer: string): boolean => `${path}/`.startsWith(outer.replace(/\/?$/, '/'));
  const followed = new Set<string>();
  copyInto(root, start, (path) => {
    // --tempdir may be among the fixtures.
    if (path === top) return undefined;
    const text = orUndefined(() => readlinkSync(path));
    const target = text && orUndefined(() => realpathSync.native(path));
    // Writing to a link whose target is missing would make that file.
    if (text && !target && (isAbsolute(text) || !isWithin(resolve(dirname(path), text), root))) return undefined;
    if (!text || !target || (!isAbsolute(text) && isWithin(path, root) && isWithin(target, root))) return path;
    // Links to directories may lead in a circle.
    if (statOrUndefined(target)?.isDirectory() && (isWithin(path, target) || followed.has(path))) return path;
    followed.add(path);
    return target;
  });
}
