import { compareTrees, type Tree } from '../compare/tree.ts';
import { treePatch } from '../golden/patch.ts';
import { actualPath, type Test } from '../suite/plan.ts';
import { readTreeUnder } from '../suite/read-tree.ts';
import { tolerancesOf } from '../suite/settings.ts';
import { UserError } from '../text/user-error.ts';
import type { Failure } from './failure.ts';

/** Compares DATADIR with `foo.after/`. */
export async function judgeTree(
  { golden: { after: golden }, settings }: Test,
  tree: Tree | Failure,
): Promise<Failure | undefined> {
  if ('kind' in tree) return tree;
  if (golden.source === undefined) return undefined;
  const labels = { expected: golden.source, actual: actualPath(golden) };
  const difference = compareTrees(
    await readTreeUnder(golden.source, golden.source, settings),
    tree,
    labels,
    tolerancesOf(settings),
    settings.tolerance,
  );
  if (!difference) return undefined;
  checkRecordable(tree, golden.target);
  return {
    kind: 'output',
    part: 'after',
    golden: golden.source,
    difference,
    proposal: { part: 'after', golden, tree, diff: () => treePatch(golden, difference.text) },
  };
}

function checkRecordable(tree: Tree, target: string): void {
  for (const [path, { kind }] of tree) {
    if (kind === 'special file')
      throw new UserError(
        `$DATADIR/${path} is a socket, FIFO or device, which ${target} cannot hold; have the script remove it, or use --ignore-file`,
      );
  }
}
