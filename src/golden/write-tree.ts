import { mkdirSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync, type Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Entry, Tree } from '../compare/tree.ts';
import { scratchBeside } from '../files/atomic.ts';
import { explainingErrors } from '../files/errors.ts';
import { statOrUndefined } from '../files/paths.ts';
import { setOwner, setPermissions } from '../files/permissions.ts';
import { raw } from '../files/raw-names.ts';
import { removeTree } from '../files/remove.ts';
import { walk } from '../files/walk.ts';
import type { Golden } from '../suite/plan.ts';
import { PLACEHOLDER } from '../suite/read-tree.ts';
import { UserError } from '../text/user-error.ts';

type Listed = ReadonlyMap<string, Stats>;

/**
 * Builds a tree beside `path` and has `place` move it there, so that nobody ever sees part of it. It takes over what
 * is not compared from the tree that the test has so far: modes, owners and the user's own placeholders.
 */
export function writeTree(
  { source, target }: Golden,
  path: string,
  tree: Tree,
  place: (from: string, to: string) => void = renameSync,
): void {
  const scratch = scratchBeside(path);
  const oldTop = [target, source].find((each) => each !== undefined && statOrUndefined(each)?.isDirectory());
  explainingErrors(`write ${path}`, () => {
    try {
      const old: Listed = new Map(oldTop === undefined ? [] : [['.', statSync(oldTop)], ...walk(oldTop)]);
      const whole = withPlaceholders(tree, old, (name) => readFileSync(raw(`${oldTop}/${name}`)));
      build(scratch, whole, old);
      place(scratch, path);
    } finally {
      removeTree(scratch);
    }
  });
}

export function addPlaceholder(directory: string): void {
  const path = `${directory}/${PLACEHOLDER}`;
  explainingErrors(`write ${path}`, () => {
    writeFileSync(raw(path), '', { flag: 'a' });
    setOwner(path, statSync(raw(directory)));
  });
}

/** One that is empty and alone in its directory has no purpose once the directory has files. Any other stays. */
function withPlaceholders(tree: Tree, old: Listed, readOld: (path: string) => Buffer): Tree {
  const isPlaceholder = (path: string): boolean => basename(path) === PLACEHOLDER;
  const filled = (paths: Iterable<string>): Set<string> =>
    new Set([...paths].filter((path) => path !== '.' && !isPlaceholder(path)).map(dirname));
  const [filledNow, filledBefore] = [filled(tree.keys()), filled(old.keys())];
  const whole = new Map(tree);
  for (const directory of ['.', ...[...tree.keys()].filter((path) => tree.get(path)?.kind === 'directory')]) {
    const path = directory === '.' ? PLACEHOLDER : `${directory}/${PLACEHOLDER}`;
    const stats = old.get(path);
    const isKept = stats?.isFile() && (stats.size > 0 || filledBefore.has(directory));
    if (isKept || !filledNow.has(directory))
      whole.set(path, { kind: 'file', bytes: isKept ? readOld(path) : Buffer.alloc(0), executable: false });
  }
  return whole;
}

function build(top: string, tree: Tree, old: Listed): void {
  const oldTop = old.get('.');
  // Closed to others until its files have their modes.
  mkdirSync(top, oldTop ? 0o700 : 0o777);
  // A tree lists each directory before what is in it.
  for (const [path, entry] of tree) {
    const target = raw(`${top}/${path}`);
    if (entry.kind === 'file')
      writeFileSync(target, entry.bytes, { mode: entry.executable ? 0o777 : 0o666, flag: 'wx' });
    else if (entry.kind === 'symlink') symlinkSync(raw(entry.target), target);
    else if (entry.kind === 'directory') mkdirSync(target);
    else throw new UserError(`${path} is a socket, FIFO or device, which a tree cannot hold`);
  }
  if (!oldTop) return;
  // Backwards, because a directory may be about to be closed to us.
  for (const [path, entry] of [...[...tree].reverse(), ['.', { kind: 'directory' }] as const]) {
    const { uid, gid } = old.get(path) ?? oldTop;
    const mode = modeFor(entry, old.get(path));
    if (mode === undefined) setOwner(`${top}/${path}`, { uid, gid });
    else setPermissions(`${top}/${path}`, { uid, gid, mode });
  }
}

/** The old mode, but for the execute bit, which is part of what is accepted. */
function modeFor(entry: Entry, old: Stats | undefined): number | undefined {
  if (entry.kind === 'directory' && old?.isDirectory()) return old.mode & 0o7777;
  if (entry.kind !== 'file' || !old?.isFile()) return undefined;
  const mode = old.mode & 0o777;
  if (entry.executable === ((mode & 0o100) !== 0)) return mode;
  return entry.executable ? mode | 0o100 | ((mode & 0o044) >> 2) : mode & 0o666;
}
