import { closeSync, constants, openSync, readSync } from 'node:fs';

export interface Shebang {
  readonly script: string;
  readonly interpreter: string;
  readonly argument?: string;
}

const start = Buffer.allocUnsafeSlow(128);
const USUAL = /^#! ?([!-~]+)(?: ([!-~]+))?\n/;

/**
 * A speed shortcut: a `#!` line of one or two ASCII words needs none of the checks in `programFor`. Anything else, and
 * any trouble, gives undefined. The file is read each time, because the script before may have changed it.
 */
export function usualShebangOf(script: string): Shebang | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(script, constants.O_RDONLY | constants.O_NONBLOCK);
    // A read at an offset takes nothing from a FIFO: it fails.
    const match = USUAL.exec(start.toString('latin1', 0, readSync(fd, start, 0, start.length, 0)));
    return match?.[1] === undefined ? undefined : { script, interpreter: match[1], argument: match[2] ?? '' };
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
