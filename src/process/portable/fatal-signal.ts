import { readFileSync } from 'node:fs';

const EXIT_CODE_FIELD = 52;

/**
 * The signal by which a process that has not been waited for yet is dying, if any; see proc(5). Node has no name for
 * the real-time signals, and reports death by one as exit code 0.
 */
export function fatalSignalOf(pid: number): number | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const [state, parent, ...rest] = text.slice(text.lastIndexOf(')') + 2).split(' ');
    if (Number(parent) !== process.pid || state === 'T' || state === 't') return undefined;
    return Number(rest[EXIT_CODE_FIELD - 5]) & 0x7f || undefined;
  } catch {
    return undefined;
  }
}
