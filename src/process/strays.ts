import { waitFor } from './deadline.ts';
import type { LiveProcess, ProcessTable } from './process-table.ts';

/** A process that outlived what started it. */
export interface Stray {
  readonly pid: number;
  readonly command: string;
  readonly marks: readonly string[];
}

export type Selector = (process: LiveProcess) => boolean;

/** A server that teardown has just told to stop needs a moment, and is no stray. */
const DYING_MS = 250;
const TERM_GRACE_MS = 500;
const KILL_WAIT_MS = 2000;

/** Ends the selected processes, waits until they are gone and their ports are free, and names them. */
export async function endStrays(table: ProcessTable, selects: Selector): Promise<Stray[]> {
  let left: LiveProcess[] = [];
  const noneLeft = (): boolean => {
    const all = table.list();
    left = all.filter(selects);
    return left.length === 0 && all.every((other) => other.marks !== undefined);
  };
  if (await waitFor(noneLeft, DYING_MS)) return [];
  const strays = left.map(({ pid, marks = [] }) => ({ pid, marks, command: table.commandOf(pid) }));
  signalEach(left, 'SIGTERM');
  signalEach(left, 'SIGCONT');
  if (await waitFor(noneLeft, TERM_GRACE_MS)) return strays;
  // Again and again, because they may fork meanwhile.
  await waitFor(() => noneLeft() || signalEach(left, 'SIGKILL') === 0, KILL_WAIT_MS);
  return strays;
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
