import { constants } from 'node:os';
import { decodeTyped } from '../text/typed-text.ts';
import { UserError } from '../text/user-error.ts';

// Here an exit code is a number, and -N is death by signal N, as in the original cmdtest.

export function parseExitFile(bytes: Buffer, path: string): number {
  const text = decodeTyped(bytes).trim();
  if (/^([+-]?\d+)?$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text) || 0;
  const signal = Object.entries(constants.signals).find(([name]) => name === text);
  if (signal) return -signal[1];
  const shown = JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
  throw new UserError(`${path}: ${shown} is not an exit code; write a number such as 3, or a signal such as SIGKILL`);
}

export function formatExitCode(code: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === -code);
  return signal ? `${code} (${signal[0]})` : `${code}`;
}

/**
 * Only these signals mean a crash. Other codes over 128 are ordinary: git's usage error is 129, and a closed pipe gives
 * 141.
 */
const FATAL_SIGNALS = ['SIGILL', 'SIGTRAP', 'SIGABRT', 'SIGBUS', 'SIGFPE', 'SIGKILL', 'SIGSEGV'] as const;

/** The signal that killed a program, if this is how a shell reports a crash. */
export function crashBehindShell(code: number): string | undefined {
  return code > 128 ? FATAL_SIGNALS.find((name) => constants.signals[name] === code - 128) : undefined;
}

/** Whether a shell says with this code that it could not find or start a command. */
export function neverRan(code: number): boolean {
  return code === 126 || code === 127;
}

/** Whether the code means that the program crashed or never ran. Such a result must not be recorded. */
export function isCrash(code: number): boolean {
  return code < 0 || neverRan(code) || crashBehindShell(code) !== undefined;
}
