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

/** Runs `action` where a failure is as good as no answer. */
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
  return wordsFor(codeOf(error)) ?? error.message;
}

/** The words for an error code such as ENOENT. */
export function wordsFor(code: string | undefined): string | undefined {
  if (code === 'EISDIR') return 'it is a directory';
  for (const [name, words] of getSystemErrorMap().values()) if (name === code) return words;
  return undefined;
}
