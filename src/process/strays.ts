// Finds and ends the processes that a test has left running.
import { readFileSync } from 'node:fs';
import { waitFor } from './deadline.ts';
import { procTable, type LiveProcess, type ProcessTable } from './process-table.ts';

/** A process that outlived what started it. */
export interface Stray {
  readonly pid: number;
  readonly command: string;
}

/**
 * Searches once for strays. `isSure` is false if one may have been missed, because a process was in the middle of exec,
 * or may have forked and exited during the search.
 */
export type StraySearch = () => { readonly found: readonly LiveProcess[]; readonly isSure: boolean };

/** A server that a teardown has just told to stop needs a moment to exit, and shouldn't be reported as a stray. */
export const EXIT_GRACE_MS = 250;
const TERM_GRACE_MS = 500;
const KILL_WAIT_MS = 2000;

/** The processes that the search still finds after they have had a moment to exit by themselves. */
export async function survivors(search: StraySearch): Promise<readonly LiveProcess[]> {
  let left: readonly LiveProcess[] = [];
  await waitFor(() => {
    const { found, isSure } = search();
    left = found;
    return isSure && found.length === 0;
  }, EXIT_GRACE_MS);
  return left;
}

export function describeProcesses(table: ProcessTable, processes: readonly LiveProcess[]): Stray[] {
  return processes.map(({ pid }) => ({ pid, command: table.commandOf(pid) }));
}

/**
 * Ends these processes and any others that the search finds meanwhile. Waits until they are gone, so that their ports
 * are free.
 */
export async function endStrays(strays: readonly LiveProcess[], search: StraySearch): Promise<void> {
  if (strays.length === 0) return;
  let left = strays;
  const noneLeft = (): boolean => {
    const { found, isSure } = search();
    left = found;
    return isSure && found.length === 0;
  };
  signalEach(left, 'SIGTERM');
  signalEach(left, 'SIGCONT');
  if (await waitFor(noneLeft, TERM_GRACE_MS)) return;
  // Kill repeatedly, because they may fork meanwhile.
  await waitFor(() => noneLeft() || (left.length > 0 && signalEach(left, 'SIGKILL') === 0), KILL_WAIT_MS);
}

/** Returns how many processes received the signal. */
export function signalEach(processes: readonly LiveProcess[], signal: NodeJS.Signals): number {
  let reached = 0;
  for (const { pid } of processes) {
    try {
      process.kill(pid, signal);
      reached++;
    } catch {
      // It has ended, or it now belongs to another user.
    }
  }
  return reached;
}

/**
 * Searches for descendants started from now on that are in our own session or have no mark. `Descendants` treats those
 * as foreign. Without /proc this finds nothing, and processes can be found only by their marks.
 */
export function unclaimedDescendants(): StraySearch {
  const table = procTable();
  if (process.platform !== 'linux' || table.isUnavailable()) return () => ({ found: [], isSure: true });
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
