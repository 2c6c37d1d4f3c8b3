import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { explainingErrors } from '../../files/errors.ts';
import { walk } from '../../files/walk.ts';
import { addPlaceholder } from '../../golden/write-tree.ts';
import type { TestResult } from '../outcome.ts';

/** Git drops an empty directory, also from a tree that needed no accepting. Without its trees a test checks less, and runs elsewhere. */
export function keepEmptyDirectories({ test, outcome }: TestResult): void {
  if (outcome.status !== 'passed' && outcome.status !== 'accepted') return;
  for (const top of [test.before, test.golden.after.source]) {
    if (top === undefined) continue;
    explainingErrors(`make ${top} fit for git`, () => {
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
