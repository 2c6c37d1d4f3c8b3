import { createContext, Script, type Context } from 'node:vm';
import { formatSeconds } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

export const TIME_LIMIT_MS = 10_000;

const CALL = new Script('work()');
/** Making a context takes milliseconds, so all calls share one. */
let context: Context | undefined;

const SIMPLIFY = 'simplify it, above all nested repeats such as (a+)+';

/** Runs the user's regular expressions. If they take too long, throws a UserError that starts with `describe()`. */
export function withinTimeLimit<T>(
  work: () => T,
  describe: () => string,
  limitMs = TIME_LIMIT_MS,
  advice = (): string | undefined => undefined,
): T {
  try {
    return runWithTimeout(work, limitMs);
  } catch (error) {
    if (isTimeout(error))
      throw new UserError(`${describe()} was still matching after ${formatSeconds(limitMs)}; ${advice() ?? SIMPLIFY}`);
    // V8 compiles an expression on first use, and only then finds it too large.
    if (error instanceof RangeError || error instanceof SyntaxError) {
      throw new UserError(`${describe()} is too complex for this output; ${advice() ?? 'simplify it'}`);
    }
    throw error;
  }
}

/** No timer fires while an expression backtracks, but the watchdog thread of node:vm can stop it. */
export function runWithTimeout<T>(work: () => T, limitMs: number): T {
  context ??= createContext();
  context.work = work;
  try {
    return CALL.runInContext(context, { timeout: limitMs }) as T;
  } finally {
    context.work = undefined;
  }
}

export function isTimeout(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
}
