// Runs a script step by step. Transcripts and console blocks both do that.
import { isCrash } from '../compare/exit-code.ts';
import { writeAtomically } from '../files/atomic.ts';
import { NOTHING, sliceOf } from '../files/content.ts';
import type { Program } from '../process/program.ts';
import type { ExitedScript, Printed, ScriptRunner } from '../run/attempt/runner.ts';
import type { AttemptContext } from '../run/context.ts';
import { erasedErrors, errorFinder, errorsOfSteps } from '../run/shell-errors/find.ts';
import { markedCommand, markedText, withoutTraces, type MarkedRun } from '../steps/marked-script.ts';
import { Marks } from '../steps/marks.ts';
import { writeTranscript } from '../steps/notation.ts';
import type { SplitScript } from '../steps/split.ts';
import type { Test } from '../suite/plan.ts';
import { encodeText } from '../text/bytes.ts';
import { chooseStart } from './shell-start.ts';

/** A script that is split into steps, and the shell that is to run it. */
export interface StepwiseScript extends Pick<MarkedRun, 'shell' | 'name' | 'args'> {
  readonly script: SplitScript;
  /** Says which file the shell is. */
  readonly program: Program;
}

/** Has `inner` run a copy of the script with marks between its steps, and gives the transcript as its output. */
export async function runSteps(
  { script, program, shell, name, args }: StepwiseScript,
  inner: ScriptRunner,
  test: Test,
  context: AttemptContext,
): Promise<ExitedScript> {
  const marks = new Marks();
  const copy = context.scratch.path();
  const file = program.shebang?.interpreter ?? program.file;
  const chosen = await chooseStart({ file, argv: shell }, script.source, { name, copy }, context);
  const common = { shell, name, args, copy, ...chosen };

  const exited = await inner(test, context, {
    mark: marks.opening,
    program(channel) {
      const run: MarkedRun = { ...common, channel };
      writeAtomically(copy, encodeText(markedText(script, marks, run)));
      return { ...program, file: run.start.kind === 'linked' ? run.start.bash : file, argv: markedCommand(run) };
    },
  });

  const asTranscript = async ({ ending, stdout, sent }: Printed): Promise<Printed> => {
    const code = ending.kind === 'exited' ? ending.code : undefined;
    const printed = withoutTraces(sliceOf(stdout), common, marks);
    const steps = marks.read(printed, script.steps, code && code > 0 ? code : undefined);
    const { results, afterwards, isWhole } = steps;
    // A script that gets to its end counts as exit code 0, unless a trap has changed the last step's code.
    const reachedEnd = isWhole && code === (results.at(-1)?.status ?? 0);
    // A crash that ends the script is compared with foo.exit instead.
    const checked = !isWhole && code && isCrash(code) && !test.session ? results.slice(0, -1) : results;
    const allSent = sent && withoutTraces(sliceOf(sent), common, marks);
    const find = await errorFinder(
      { name, shell, source: () => script.source },
      [printed, allSent ?? NOTHING],
      context,
    );
    const erased = allSent ? erasedErrors(allSent, find(printed, 'stdout'), find) : [];
    return {
      ending: reachedEnd ? { kind: 'exited', code: 0 } : ending,
      stdout: writeTranscript(results, afterwards),
      stderr: NOTHING,
      steps,
      shellErrors: [...errorsOfSteps({ results: checked, afterwards }, find), ...erased],
    };
  };
  return withConvertedOutput(exited, asTranscript);
}

/** Converts what a script printed, and also its older form. */
export function withConvertedOutput(
  exited: ExitedScript,
  convert: (printed: Printed) => Promise<Printed>,
): ExitedScript {
  return {
    ...exited,
    async printed() {
      const { older, ...printed } = await exited.printed();
      if (!older) return convert(printed);
      const { stdout, steps } = await convert({ ...printed, stdout: older.stdout });
      return { ...(await convert(printed)), older: { stdout, steps, note: older.note } };
    },
  };
}
