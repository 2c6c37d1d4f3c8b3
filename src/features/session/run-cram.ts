import { NOTHING, sliceOf } from '../../files/content.ts';
import type { Environment } from '../../process/launcher.ts';
import type { ExitedScript, Printed, ScriptRunner } from '../../run/attempt/runner.ts';
import { variablesIn, withVariables, type AttemptContext } from '../../run/context.ts';
import { errorFinder, errorsOfSteps } from '../../run/shell-errors/find.ts';
import { Marks } from '../../steps/marks.ts';
import { writeTranscript } from '../../steps/notation.ts';
import type { Test } from '../../suite/plan.ts';
import type { CramSettings, Session } from '../../suite/session.ts';
import { encodeText } from '../../text/bytes.ts';
import { shellQuote } from '../../text/shell.ts';
import { withConvertedOutput } from '../run-steps.ts';
import { startDirectory } from './cram-directory.ts';

/** The exit code by which a cram file asks for a skip. */
const CRAM_SKIP_CODE = 80;

/** As in cram, the shell reads the commands from a pipe, with one line before each, so its messages read the same. */
export async function runAsCram(
  session: Session,
  shell: readonly string[],
  inner: ScriptRunner,
  test: Test,
  context: AttemptContext,
): Promise<ExitedScript> {
  const [file = ''] = shell;
  const [cram, top] = [session.cram as CramSettings, context.workDir as string];
  const running = withVariables(context, { TESTSHELL: file, ...variablesOf(cram, top, context) });
  const chosen = context.settings.env.flatMap(({ name }) => {
    const value = context.env.own[name];
    return value === undefined ? [] : [[name, value] as const];
  });
  const withChosen = withVariables(running, Object.fromEntries(chosen));

  const marks = new Marks();
  // A document may change PATH, or have a function or an alias named printf. The line is no longer than cram's, because
  // dash reads ahead by a fixed number of bytes, and a command that reads its input takes the rest.
  const mark = (index: number): string => `\\command -p printf "$_CM" ${index} $?\n`;
  const texts = session.steps.map(({ text }) => text);
  const commands = (cram.fixtures === undefined ? texts : await endingHereDocuments(texts)).map(
    (text, index) => `${mark(index)}${text}\n`,
  );
  const input = `_CM='${marks.format}'; ${commands.join('')}${mark(commands.length)}`;
  const starter = context.scratch.fileWith(encodeText(starterScript(startDirectory(top, cram), input, marks.tag)));
  const argv = ['sh', starter, ...keepingOddVariables(variablesIn(withChosen)), ...shell, '-'];
  const exited = await inner(test, withChosen, { mark: marks.opening, program: () => ({ file: '/bin/sh', argv }) });

  const withSteps = async ({ ending, stdout }: Printed): Promise<Printed> => {
    // cram drops the last byte. If the shell got to the end and printed nothing more, that is cram's own newline.
    const printed = sliceOf(stdout);
    const steps = marks.read(printed.at(-1) === 0x07 ? printed : printed.subarray(0, -1), session.steps, undefined);
    const find = await errorFinder({ name: file, shell, source: () => input }, [printed], context);
    const skips = ending.kind === 'exited' && ending.code === CRAM_SKIP_CODE;
    return {
      ending,
      stdout: writeTranscript(steps.results, steps.afterwards),
      stderr: NOTHING,
      steps,
      shellErrors: ending.kind === 'exited' ? errorsOfSteps(steps, find) : [],
      skipReason: skips ? `it exited with ${CRAM_SKIP_CODE}` : undefined,
    };
  };
  return withConvertedOutput(exited, withSteps);
}

/** dune runs each command from a file of its own, so a here-document without its last line ends with the command. */
async function endingHereDocuments(texts: readonly string[]): Promise<readonly string[]> {
  if (!texts.some((text) => text.includes('<<'))) return texts;
  const { whyIncomplete } = await import('../../steps/split.ts');
  return texts.map((text) => (text.includes('<<') && whyIncomplete(text) ? `eval ${shellQuote(`${text}\n`)}` : text));
}

function variablesOf(cram: CramSettings, top: string, context: AttemptContext): Environment {
  const tmp = `${top}/tmp`;
  const ofCram = { ...cram.env, CRAMTMP: top, TMPDIR: tmp, TEMP: tmp, TMP: tmp };
  if (cram.fixtures === undefined) return ofCram;
  const { INSIDE_DUNE = '1', BUILD_PATH_PREFIX_MAP: inherited } = variablesIn(context);
  const encoded = (path: string): string => path.replaceAll('%', '%#').replaceAll('=', '%+').replaceAll(':', '%.');
  const prefixes = [inherited, `$TESTCASE_ROOT=${encoded(startDirectory(top, cram))}`, `$TMPDIR=${encoded(tmp)}`];
  return { ...ofCram, INSIDE_DUNE, BUILD_PATH_PREFIX_MAP: prefixes.filter(Boolean).join(':') };
}

/**
 * A script that becomes the program in its arguments, with `input` on a pipe. Node can only make a socket or a named
 * pipe, and /dev/stdin behaves differently with both. Most shells make a pipe for a here-document; the others need `cat`.
 */
function starterScript(directory: string, input: string, tag: string): string {
  return `cd ${shellQuote(directory)} || exit
unset OLDPWD
exec <<'END${tag}'
${input}END${tag}
[ -p /dev/stdin ] && exec "$@"
command -p cat | exec "$@"
`;
}

/** dash drops the variables whose names it can't use, such as bash's exported functions. `env` puts them back. */
function keepingOddVariables(variables: Environment): string[] {
  const odd = Object.entries(variables).filter(([name]) => !/^[A-Za-z_]\w*$/.test(name));
  return odd.length === 0 ? [] : ['/usr/bin/env', '--', ...odd.map(([name, value]) => `${name}=${value}`)];
}
