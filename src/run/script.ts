import type { Tree } from '../compare/tree.ts';
import type { Content } from '../files/content.ts';
import { readTree } from '../golden/read-tree.ts';
import type { Capture } from '../process/capture.ts';
import { waitFor } from '../process/deadline.ts';
import type { Program } from '../process/program.ts';
import type { Ending, Finished } from '../process/scope.ts';
import type { Stream, Test } from '../suite/plan.ts';
import type { Execution } from './execution.ts';
import { FailureError, faultFrom, type Failure } from './outcome.ts';

/** How long we listen on for a background child that holds the script's pipes. */
const LATE_OUTPUT_MS = 250;

/** What a script did, after the rewrites. */
export interface Observation {
  readonly output: Readonly<Record<Stream, Content>>;
  readonly exitCode: number;
  /** DATADIR as the script left it, or why that can't be read. Undefined if nobody asks. */
  readonly tree: Tree | Failure | undefined;
}

/** A test's script, from its start until we stop listening to its pipes. */
export class ScriptRun {
  readonly #execution: Execution;
  readonly #captures: Readonly<Record<Stream, Capture>>;
  readonly #finished: Finished;
  #tree: Observation['tree'];
  #last: { readonly size: number; readonly observation: Observation } | undefined;

  /** Resolves when the script has exited. */
  static async start({ stdin }: Test, program: Program, execution: Execution, wantsTree: boolean): Promise<ScriptRun> {
    const [stdout, stderr] = [execution.capture('stdout'), execution.capture('stderr')];
    const finished = await execution.run(program, [stdout, stderr], { stdin });
    const script = new ScriptRun(execution, { stdout, stderr }, finished);
    if (wantsTree && finished.ending.kind === 'exited') script.#tree = await snapshot(execution).catch(faultFrom);
    return script;
  }

  private constructor(execution: Execution, captures: Record<Stream, Capture>, finished: Finished) {
    this.#execution = execution;
    this.#captures = captures;
    this.#finished = finished;
  }

  get succeeded(): boolean {
    const { ending } = this.#finished;
    return ending.kind === 'exited' && ending.code === 0;
  }

  /** What it has printed so far. Throws a FailureError if it did not get to its end. */
  async observe(): Promise<Observation> {
    if (this.#finished.isHeld()) await waitFor(() => !this.#finished.isHeld(), LATE_OUTPUT_MS);
    const execution = this.#execution;
    const { stdout, stderr } = this.#captures;
    const trouble = stdout.trouble ?? stderr.trouble;
    const ending: Ending = trouble === undefined ? this.#finished.ending : { kind: 'overflowed', trouble };
    if (ending.kind !== 'exited') {
      const output = { stdout: execution.excerpt(stdout), stderr: execution.excerpt(stderr) };
      throw new FailureError({ kind: 'stopped', ending, output });
    }

    const printed = { stdout: stdout.content(), stderr: stderr.content() };
    const size = printed.stdout.length + printed.stderr.length;
    if (this.#last?.size === size) return this.#last.observation;
    const output = { stdout: execution.mask(printed.stdout), stderr: execution.mask(printed.stderr) };
    const { replacements, filter } = execution.place.settings;
    if (replacements.length > 0 || filter !== undefined) {
      const { rewrite } = await import('./rewrite.ts');
      output.stdout = await rewrite(output.stdout, 'stdout', execution);
      output.stderr = await rewrite(output.stderr, 'stderr', execution);
    }
    this.#last = { size, observation: { output, exitCode: ending.code, tree: this.#tree } };
    return this.#last.observation;
  }

  discard(): void {
    this.#captures.stdout.discard();
    this.#captures.stderr.discard();
  }

  stopListening(): void {
    this.#captures.stdout.seal();
    this.#captures.stderr.seal();
  }
}

async function snapshot(execution: Execution): Promise<Tree> {
  const { dataDir, settings } = execution.place;
  const tree = readTree(dataDir, '$DATADIR', settings.maxOutput);
  return (await import('./rewrite.ts')).rewriteTree(tree, execution);
}
