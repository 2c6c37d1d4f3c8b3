import { closeSync, openSync, readSync } from 'node:fs';

const EXIT_CODE_FIELD = 52;
/** More than 52 numbers and a name can fill. */
const line = Buffer.allocUnsafeSlow(2048);

/**
 * The signal by which a process that has not been waited for yet is dying, if any; see proc(5). Node has no name for
 * the real-time signals, and reports death by one as exit code 0.
 */
export function fatalSignalOf(pid: number): number | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${pid}/stat`, 'r');
    const text = line.toString('latin1', 0, readSync(fd, line, 0, line.length, 0));
    const [state, parent, ...rest] = text.slice(text.lastIndexOf(')') + 2).split(' ');
    if (Number(parent) !== process.pid || state === 'T' || state === 't') return undefined;
    return Number(rest[EXIT_CODE_FIELD - 5]) & 0x7f || undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
