import type { Content } from '../files/content.ts';
import type { Capture } from '../process/capture.ts';
import { waitFor } from '../process/deadline.ts';
import type { Ending, Finished } from '../process/scope.ts';
import type { Stream, Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import type { Execution } from './execution.ts';
import type { Failure } from './outcome.ts';

/** How long we listen on for a background child that holds the script's pipes. */
const LATE_OUTPUT_MS = 250;

/** What a script did. */
export interface Observation {
  readonly output: Readonly<Record<Stream, Content>>;
  readonly exitCode: number;
}

/** A test's script, from its start until we stop listening to its pipes. */
export class ScriptRun {
  readonly #execution: Execution;
  readonly #captures: Readonly<Record<Stream, Capture>>;
  readonly #finished: Finished;

  /** Resolves when the script has exited. */
  static async start({ subject, stdin }: Test, execution: Execution): Promise<ScriptRun> {
    if (subject.kind === 'faulty') throw new UserError(subject.message);
    const [stdout, stderr] = [execution.capture('stdout'), execution.capture('stderr')];
    const finished = await execution.run(execution.programFor(subject.path, []), [stdout, stderr], { stdin });
    return new ScriptRun(execution, { stdout, stderr }, finished);
  }

  private constructor(execution: Execution, captures: Record<Stream, Capture>, finished: Finished) {
    this.#execution = execution;
    this.#captures = captures;
    this.#finished = finished;
  }

  async stopListening(): Promise<void> {
    if (this.#finished.isHeld()) await waitFor(() => !this.#finished.isHeld(), LATE_OUTPUT_MS);
    this.#captures.stdout.seal();
    this.#captures.stderr.seal();
  }

  /** What it has printed so far, with DATADIR's path masked, or how it was stopped. */
  observe(): Observation | Failure {
    const { stdout, stderr } = this.#captures;
    const execution = this.#execution;
    const trouble = stdout.trouble ?? stderr.trouble;
    const ending: Ending = trouble === undefined ? this.#finished.ending : { kind: 'overflowed', trouble };
    if (ending.kind !== 'exited') {
      return {
        kind: 'stopped',
        ending,
        output: { stdout: execution.excerpt(stdout), stderr: execution.excerpt(stderr) },
      };
    }
    const output = { stdout: execution.mask(stdout.content()), stderr: execution.mask(stderr.content()) };
    return { output, exitCode: ending.code };
  }
}
