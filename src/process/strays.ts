import { waitFor } from './deadline.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';

/** A process that outlived what started it. */
export interface Stray {
  readonly pid: number;
  readonly command: string;
}

/** One look for strays. It is not sure while a process is between two programs, or may have forked and gone meanwhile. */
export type Search = () => { readonly found: readonly LiveProcess[]; readonly isSure: boolean };

/** A server that teardown has just told to stop needs a moment, and is no stray. */
export const DYING_MS = 250;
const TERM_GRACE_MS = 500;
const KILL_WAIT_MS = 2000;

/** What is still found after it has had a moment to end by itself. */
export async function survivors(search: Search): Promise<readonly LiveProcess[]> {
  let left: readonly LiveProcess[] = [];
  await waitFor(() => {
    const { found, isSure } = search();
    left = found;
    return isSure && found.length === 0;
  }, DYING_MS);
  return left;
}

export function named(table: ProcessTable, processes: readonly LiveProcess[]): Stray[] {
  return processes.map(({ pid }) => ({ pid, command: table.commandOf(pid) }));
}

/** Ends these and whatever else the search comes to find, and waits until they are gone and their ports are free. */
export async function endStrays(strays: readonly LiveProcess[], search: Search): Promise<void> {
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
  // Again and again, because they may fork meanwhile.
  await waitFor(() => noneLeft() || (left.length > 0 && signalEach(left, 'SIGKILL') === 0), KILL_WAIT_MS);
}

/** Returns how many were reached. */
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
