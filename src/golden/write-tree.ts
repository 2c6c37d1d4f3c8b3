import { mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Tree } from '../compare/tree.ts';
import { scratchBeside } from '../files/atomic.ts';
import { trying } from '../files/errors.ts';
import { raw } from '../files/raw-names.ts';
import { removeTree } from '../files/remove.ts';
import { PLACEHOLDER } from './read-tree.ts';

/** Builds a tree beside `path` and has `place` move it there, so that nobody ever sees part of it. */
export function writeTree(path: string, tree: Tree, place: (from: string, to: string) => void = renameSync): void {
  const scratch = scratchBeside(path);
  trying(`write ${path}`, () => {
    try {
      build(scratch, tree);
      place(scratch, path);
    } finally {
      removeTree(scratch);
    }
  });
}

function build(top: string, tree: Tree): void {
  mkdirSync(top);
  const empty = new Set(['.']);
  // A tree lists each directory before what is in it.
  for (const [path, entry] of tree) {
    const target = raw(`${top}/${path}`);
    empty.delete(dirname(path));
    if (entry.kind === 'file')
      writeFileSync(target, entry.bytes, { mode: entry.executable ? 0o777 : 0o666, flag: 'wx' });
    else if (entry.kind === 'symlink') symlinkSync(raw(entry.target), target);
    else {
      mkdirSync(target);
      empty.add(path);
    }
  }
  for (const path of empty) writeFileSync(raw(`${top}/${path}/${PLACEHOLDER}`), '');
}
