import { editsIn } from '../../compare/diff-sections.ts';
import { TEXT_LIMIT } from '../../compare/limits.ts';
import { readLimited, sliceOf, type Content } from '../../files/content.ts';
import type { OutputFailure, ShellError } from '../../judge/failure.ts';
import { goldenFilesOf } from '../../judge/judge.ts';
import type { Observation } from '../../judge/observation.ts';
import type { Program } from '../../process/program.ts';
import { programOf } from '../../run/attempt/program.ts';
import type { ExitedScript, ScriptRunner } from '../../run/attempt/runner.ts';
import { pathIn, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import { stepAfter } from '../../steps/notation.ts';
import { factsOfFile } from '../../steps/script-facts.ts';
import { splitSteps } from '../../steps/split.ts';
import type { Test } from '../../suite/plan.ts';
import { decodeBytes } from '../../text/bytes.ts';
import type { Notice } from '../../text/notice.ts';
import { posixShellIn } from '../../text/shell.ts';
import { MIB } from '../../text/units.ts';
import { UserError } from '../../text/user-error.ts';
import { runSteps } from '../run-steps.ts';
import { judgeTranscript } from './judge.ts';

const SCRIPT_LIMIT = 16 * MIB;

export const transcript: Feature = {
  scriptRunner: (inner) => (test, context) => runAsTranscript(inner, test, context),
  expectation: (test) => goldenFilesOf(test, judgeTranscript),
  explain: withFirstStep,
  acceptNotices: (update) => (update.part === 'exit' ? earlyEnd(update.test, update.golden.target, update.fresh) : []),
};

async function runAsTranscript(inner: ScriptRunner, test: Test, context: AttemptContext): Promise<ExitedScript> {
  const { subject } = test;
  if (subject.kind !== 'script') return inner(test, context);
  const program = programOf({ ...subject, args: [] }, context);
  const shell = shellOf(program, subject.path);
  const script = splitSteps(decodeBytes(readLimited(subject.path, SCRIPT_LIMIT)), subject.path);
  const name = pathIn(context, subject.path);
  const exited = await runSteps({ script, program, shell, name, args: subject.args ?? [] }, inner, test, context);
  // A shell reads ahead, so the step in which it reports a syntax error may not be the one that has it.
  const unplaced = (error: ShellError): ShellError =>
    error.about === 'syntax' ? { ...error, step: undefined } : error;
  return {
    ...exited,
    async printed() {
      const printed = await exited.printed();
      return { ...printed, shellErrors: printed.shellErrors?.map(unplaced) };
    },
  };
}

/** The shell that would run a script, with its flags. */
function shellOf({ shebang, argv }: Program, path: string): string[] {
  const words = shebang ? [shebang.interpreter, ...(shebang.argument ? [shebang.argument] : [])] : argv.slice(0, -1);
  if (posixShellIn(words) !== undefined) return words;
  const what = words.length > 0 ? `is for ${words.join(' ')}` : 'is not a script';
  throw new UserError(`${path}:1: --transcript needs a script for a POSIX shell or bash, and this ${what}`);
}

/** Names the step in which a difference starts. */
function withFirstStep(failure: OutputFailure, { subject }: Test, { steps, output }: Observation): OutputFailure {
  if (!steps || subject.kind !== 'script' || failure.part !== 'stdout') return failure;
  const { proposal, difference } = failure;
  // For a pattern, the edits count the lines of the new pattern.
  const content = proposal && proposal.part !== 'after' ? proposal.content : output.stdout;
  const lines = decodeBytes(sliceOf(content, 0, TEXT_LIMIT)).split('\n');
  const [edit] = editsIn(difference.sections);
  // Where output is missing, the line that comes instead is already the next command.
  const isOutputMissing = edit?.removed[0]?.startsWith('$ ') === false;
  // Binary output has no edits.
  const count = edit ? edit.newStart + (isOutputMissing ? 0 : 1) : lines.findIndex((line) => line.includes('\0')) + 1;
  const step = stepAfter(
    lines,
    count,
    steps.results.map((result) => result.step),
  );
  return step ? { ...failure, step: `${subject.path}:${step.line}` } : failure;
}

/** A transcript's script that gets to its end has exit code 0. Any other code, once accepted, drops the later steps. */
function earlyEnd({ subject }: Test, target: string, exit: Content): Notice[] {
  if (subject.kind !== 'script' || sliceOf(exit).toString().trim() === '0') return [];
  const { commands, lastCommandStart } = factsOfFile(subject.path);
  if (commands.some(({ start, parts: [name] }) => start >= lastCommandStart && (name === 'exit' || name === 'exec')))
    return [];
  const message = `${target} now expects ${subject.path} to stop early; any steps after the last in its transcript don't run`;
  return [{ kind: 'warning', message }];
}
