import { getSystemErrorMap } from 'node:util';
import { UserError } from '../text/user-error.ts';

/** Runs `action`, and turns a system error into `cannot WHAT: reason`. */
export function explainingErrors<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    throw new UserError(`cannot ${what}: ${reasonOf(error)}`, { cause: error });
  }
}

/** Runs `action`, and returns undefined if it throws. */
export function orUndefined<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** What went wrong, in words and without the system call's name. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return describeErrorCode(codeOf(error)) ?? error.message;
}

/** The description of an error code such as ENOENT. */
export function describeErrorCode(code: string | undefined): string | undefined {
  if (code === 'EISDIR') return 'it is a directory';
  for (const [name, words] of getSystemErrorMap().values()) if (name === code) return words;
  return undefined;
}
