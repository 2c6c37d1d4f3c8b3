import type { Step, StepResult, StepResults } from './notation.ts';

/**
 * The shell prints a mark before each step and after the last, with the status so far. It is an escape sequence that a
 * terminal ignores, and holds a number that is new each time and that no variable or argument gives away.
 */
export class Marks {
  readonly #secret = `${Math.random()}${Math.random()}`.replace(/\D/g, '');
  /** Tells the code that prints marks from output that only looks like it. */
  readonly tag = `${Math.random()}`.replace(/\D/g, '');
  /** The bytes with which each begins. It ends at the next BEL. */
  readonly opening = Buffer.from(`\x1b]7070;${this.#secret};`);
  /** For printf, given the step's index and the status. */
  readonly format = `\\033]7070;${this.#secret};%s;%s\\007`;

  /** `lastStatus` is for the step in which the shell ended, if it ended in one. */
  read(printed: Buffer, steps: readonly Step[], lastStatus: number | undefined): StepResults {
    const results: StepResult[] = [];
    let [started, from] = [0, 0];
    let pending: Buffer[] = [];
    for (let at = printed.indexOf(this.opening); at >= 0; at = printed.indexOf(this.opening, at + 1)) {
      const body = at + this.opening.length;
      const [whole = '', index, status] = /^(\d+);(\d+)\x07/.exec(printed.toString('latin1', body, body + 24)) ?? [];
      if (Number(index) !== started) continue;
      pending.push(printed.subarray(from, at));
      // Each mark ends the step before it.
      const step = steps[started - 1];
      started++;
      if (step) results.push({ step, output: Buffer.concat(pending), status: Number(status) });
      if (step) pending = [];
      from = body + whole.length;
    }
    const rest = Buffer.concat([...pending, printed.subarray(from)]);
    const unfinished = steps[started - 1];
    if (unfinished) results.push({ step: unfinished, output: rest, status: lastStatus });
    return {
      results,
      afterwards: unfinished ? Buffer.alloc(0) : rest,
      isWhole: started > steps.length,
      showingMark: results.find(({ output }) => output.includes(this.#secret))?.step,
    };
  }
}
