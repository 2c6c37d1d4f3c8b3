import { isCrash, neverRan } from '../../compare/exit-code.ts';
import { writeAtomically } from '../../files/atomic.ts';
import { NOTHING, readLimited, sliceOf } from '../../files/content.ts';
import type { ShellError } from '../../judge/failure.ts';
import { complaintsIn, erasedComplaints } from '../../judge/shell-errors.ts';
import type { Program } from '../../process/program.ts';
import type { Attached, Attachment, Printed } from '../../run/attempt/attachment.ts';
import { programOf } from '../../run/attempt/subject.ts';
import { pathIn, type AttemptContext } from '../../run/context.ts';
import { markedCommand, markedText, withoutTraces, type MarkedRun } from '../../steps/marked-script.ts';
import { Marks } from '../../steps/marks.ts';
import { headingOf, writeTranscript, type StepResult } from '../../steps/notation.ts';
import { splitSteps, type SplitScript } from '../../steps/split.ts';
import type { Test } from '../../suite/plan.ts';
import { decodeBytes, encodeText } from '../../text/bytes.ts';
import { shellAmong } from '../../text/shells.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';

const SCRIPT_LIMIT = 16 * MIB;

/** `--transcript`: runs a script step by step on another attachment, and gives the story of that as its output. */
export function asTranscript(attachment: Attachment): Attachment {
  return async (test, place) => {
    const { subject } = test;
    if (subject.kind !== 'script') return attachment(test, place);
    const name = pathIn(place, subject.path);
    const program = programOf({ ...subject, args: [] }, place);
    const shell = shellOf(program, subject.path);
    const script = splitSteps(decodeBytes(readLimited(subject.path, SCRIPT_LIMIT)), subject.path);
    return runSteps({ script, shell, name, args: subject.args ?? [] }, program, attachment, test, place);
  };
}

/** Runs a script that is split already. `program` says which file its shell is. */
export async function runSteps(
  { script, shell, name, args }: { readonly script: SplitScript } & Pick<MarkedRun, 'shell' | 'name' | 'args'>,
  program: Program,
  attachment: Attachment,
  test: Test,
  place: AttemptContext,
): Promise<Attached> {
  const marks = new Marks();
  const copy = place.ledger.scratch.path();
  const common = { shell, isBash: shellAmong(shell) === 'bash', name, args, copy };

  const attached = await attachment(test, place, {
    mark: marks.opening,
    program(channel) {
      const setting: MarkedRun = { ...common, channel };
      writeAtomically(copy, encodeText(markedText(script, marks, setting)));
      return { ...program, file: program.shebang?.interpreter ?? program.file, argv: markedCommand(setting) };
    },
  });

  const narrate = ({ ending, stdout, sent }: Printed): Printed => {
    const code = ending.kind === 'exited' ? ending.code : undefined;
    const printed = withoutTraces(sliceOf(stdout), common, marks);
    const story = marks.read(printed, script.steps, code && code > 0 ? code : undefined);
    const { results, afterwards, isWhole } = story;
    // Another code than the last step's comes from a trap.
    const hasEnded = isWhole && code === (results.at(-1)?.status ?? 0);
    // A crash that ends the script is for foo.exit to expect.
    const judged = !isWhole && code && isCrash(code) ? results.slice(0, -1) : results;
    return {
      ending: hasEnded ? { kind: 'exited', code: 0 } : ending,
      stdout: writeTranscript(results, afterwards),
      stderr: NOTHING,
      story: { ...story, shellName: name },
      steps: results.map(({ step, status }) => ({ ...step, status })),
      complaints: [
        ...judged.flatMap((result) => complaintsOf(result, name)),
        ...complaintsIn(afterwards, 'stdout', name),
        ...(sent
          ? erasedComplaints(withoutTraces(sliceOf(sent), common, marks), complaintsIn(printed, 'stdout', name), name)
          : []),
      ],
    };
  };
  return { ...attached, printed: async () => narrate(await attached.printed()) };
}

/** The shell that would run a script, with its flags. */
function shellOf({ shebang, argv }: Program, path: string): string[] {
  const words = shebang ? [shebang.interpreter, ...(shebang.argument ? [shebang.argument] : [])] : argv.slice(0, -1);
  if (shellAmong(words) !== undefined) return words;
  const what = words.length > 0 ? `is for ${words.join(' ')}` : 'is not a script';
  throw new UserError(`${path}:1: --transcript needs a script for a POSIX shell or bash, and this ${what}`);
}

/** What makes one step unsound. */
function complaintsOf({ step, output, status }: StepResult, script: string): ShellError[] {
  const where = { heading: headingOf(step), line: step.line };
  if (status === undefined || !isCrash(status))
    return output.includes(script)
      ? complaintsIn(output, 'stdout', script).map((each) =>
          each.about === 'syntax' ? each : { ...each, step: where },
        )
      : [];
  return [{ about: neverRan(status) ? 'command' : 'crash', stream: 'stdout', text: `[${status}]`, step: where }];
}
