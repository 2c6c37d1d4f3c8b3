import { execaSync } from 'execa';
import type { ProcessTable } from '../process-table.ts';

/** The process table where there is no /proc. It shows no environments, so only groups can be traced. */
export function psTable(): ProcessTable {
  const ps = (...words: string[]): string => execaSync('ps', words, { reject: false }).stdout ?? '';
  return {
    list: () =>
      ps('-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid=', '-o', 'stat=')
        .split('\n')
        .map((row) => row.trim().split(/\s+/))
        .filter(([, , , state]) => state !== undefined && !state.startsWith('Z'))
        .map(([pid, parent, group]) => ({
          pid: Number(pid),
          parent: Number(parent),
          group: Number(group),
          session: Number(group),
          marks: [],
        })),
    isUnavailable: () => false,
    // These serve the subreaper, which only Linux has.
    children: () => [],
    marksOf: () => [],
    realTimeLimitOf: () => undefined,
    commandOf: (pid) => ps('-o', 'args=', '-p', String(pid)).trim(),
  };
}
