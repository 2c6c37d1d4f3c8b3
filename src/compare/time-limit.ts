import { createContext, Script, type Context } from 'node:vm';
import { formatSeconds } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';

export const TIME_LIMIT_MS = 10_000;

const CALL = new Script('work()');
/** Making a context takes milliseconds, so all calls share one. */
let context: Context | undefined;

/**
 * Runs the user's regular expressions, and throws a UserError that starts with `culprit()` if they overrun.
 * No timer fires while an expression backtracks, but the watchdog thread of node:vm can stop it.
 */
export function withinTimeLimit<T>(work: () => T, culprit: () => string, limitMs = TIME_LIMIT_MS): T {
  context ??= createContext();
  context.work = work;
  try {
    return CALL.runInContext(context, { timeout: limitMs }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
      const advice = 'simplify it, above all nested repeats such as (a+)+';
      throw new UserError(`${culprit()} was still matching after ${formatSeconds(limitMs)}; ${advice}`);
    }
    // V8 compiles an expression on first use, and only then finds it too large.
    if (error instanceof RangeError || error instanceof SyntaxError) {
      throw new UserError(`${culprit()} ran out of room on this output; simplify it`);
    }
    throw error;
  } finally {
    context.work = undefined;
  }
}
