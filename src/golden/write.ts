import { mkdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync, writeFileSync, type Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Entry, Tree } from '../compare/tree.ts';
import { tempPathBeside, setOwner, setPermissions, writeAtomically } from '../files/atomic.ts';
import { firstDifference, openContent, type Content } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { raw, statOrUndefined, walk } from '../files/paths.ts';
import { removeTree } from '../files/remove.ts';
import type { Proposal } from '../judge/failure.ts';
import type { Golden } from '../suite/plan.ts';
import { PLACEHOLDER } from '../suite/read-tree.ts';
import { UserError } from '../text/user-error.ts';
import { swapDirectory } from './swap.ts';

type Listed = ReadonlyMap<string, Stats>;

/**
 * Builds a tree beside `path` and then moves it there, so that nobody ever sees part of it. What is not compared is
 * copied from the test's old tree: modes, owners and the user's own placeholders.
 */
export function writeTree(
  golden: Golden,
  path: string,
  tree: Tree,
  move: (from: string, to: string) => void = renameSync,
): void {
  const scratch = tempPathBeside(path);
  explainingErrors(`write ${path}`, () => {
    try {
      const { whole, old } = treeToWrite(golden, tree);
      build(scratch, whole, old);
      move(scratch, path);
    } finally {
      removeTree(scratch);
    }
  });
}

/** A tree with its placeholders, and a list of the test's old tree. */
export function treeToWrite({ source, target }: Golden, tree: Tree): { whole: Tree; old: Listed } {
  const oldTop = [target, source].find((each) => each !== undefined && statOrUndefined(each)?.isDirectory());
  const old: Listed = new Map(oldTop === undefined ? [] : [['.', statSync(oldTop)], ...walk(oldTop)]);
  return { whole: withPlaceholders(tree, old, (name) => readFileSync(raw(`${oldTop}/${name}`))), old };
}

export function addPlaceholder(directory: string): void {
  const path = `${directory}/${PLACEHOLDER}`;
  explainingErrors(`write ${path}`, () => {
    writeFileSync(raw(path), '', { flag: 'a' });
    setOwner(path, statSync(raw(directory)));
  });
}

/** Gives each empty directory a placeholder. An old placeholder is dropped only if it was empty, and alone in its directory. */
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

/** Writes a golden file or its evidence, with the mode and owner of the file that the test has so far. */
export function writeLike(golden: Golden, path: string, content: Content): void {
  writeAtomically(path, content, { durable: path === golden.target, permissions: permissionsOf(golden) });
}

export function permissionsOf({ source, target }: Golden): Pick<Stats, 'mode' | 'uid' | 'gid'> | undefined {
  const old = statOrUndefined(target) ?? (source === undefined ? undefined : statOrUndefined(source));
  return old?.isFile() ? { mode: old.mode & 0o777, uid: old.uid, gid: old.gid } : undefined;
}

/** Replaces a golden file or tree. It does not rename the -actual file, because another run may be writing that. */
export function writeGolden(proposal: Proposal): void {
  const { golden } = proposal;
  checkMayBeWritten(golden);
  if (proposal.part === 'after') writeTree(golden, golden.target, proposal.tree, swapDirectory);
  else writeLike(golden, golden.target, proposal.content);
  const replaced = proposal.learnt?.replaces;
  if (replaced !== undefined) explainingErrors(`remove ${replaced}`, () => rmSync(replaced, { force: true }));
}

export function checkMayBeWritten(golden: Golden): void {
  if (golden.isInput)
    throw new UserError(
      `${golden.target} is the same file as an input, so it was not written; put a copy in its place`,
    );
  if (golden.readAs && firstDifference(golden.readAs, openContent(golden.target)) !== undefined)
    throw new UserError(`${golden.target} has changed since the run began, so it was not rewritten; run again`);
}
