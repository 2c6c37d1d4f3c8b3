import { readFileSync } from 'node:fs';
import { procTable, type LiveProcess } from './process-table.ts';
import type { Search } from './strays.ts';

/**
 * A search for the descendants that we get from now on in our own session or without a mark: a Family takes them for strangers.
 * Without /proc it finds nothing, and only their marks give them away.
 */
export function unclaimedDescendants(): Search {
  const table = procTable();
  if (process.platform !== 'linux' || table.isBlind()) return () => ({ found: [], isSure: true });
  const stat = readFileSync('/proc/self/stat', 'latin1');
  const session = Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[3]);
  const earlier = new Set(table.children());
  return () => {
    const all = table.list().filter((each) => !earlier.has(each.pid));
    const children = all.filter(({ parent }) => parent === process.pid);
    const found = new Set<LiveProcess>(children.filter((each) => each.session === session || !each.marks?.length));
    for (const { pid } of found) for (const each of all) if (each.parent === pid) found.add(each);
    return { found: [...found], isSure: true };
  };
}
