import { readFileSync } from 'node:fs';
import { procTable, type LiveProcess } from './process-table.ts';
import type { Search } from './strays.ts';

/**
 * A search for the descendants that we get from now on in our own session, which a Family takes for strangers.
 * Without /proc it finds nothing, and only their marks give them away.
 */
export function descendantsInSession(): Search {
  const table = procTable();
  if (process.platform !== 'linux' || table.isBlind()) return () => ({ found: [], isSure: true });
  const stat = readFileSync('/proc/self/stat', 'latin1');
  const session = Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[3]);
  const earlier = new Set(table.children());
  return () => {
    const all = table.list().filter((each) => each.session === session && !earlier.has(each.pid));
    const found = new Set<LiveProcess>(all.filter(({ parent }) => parent === process.pid));
    for (const { pid } of found) for (const each of all) if (each.parent === pid) found.add(each);
    return { found: [...found], isSure: true };
  };
}
