import { mkdirSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { NOTHING, sliceOf } from '../../files/content.ts';
import { findProgram } from '../../files/paths.ts';
import type { Attached, Attachment, Printed } from '../../run/attempt/attachment.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import { Marks } from '../../steps/marks.ts';
import { writeTranscript } from '../../steps/notation.ts';
import type { Test } from '../../suite/plan.ts';
import type { Session } from '../../suite/session.ts';
import { encodeText } from '../../text/bytes.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { shellAmong } from '../../text/shells.ts';
import { UserError } from '../../text/user-error.ts';

/** Runs the commands of a document in one shell, on another attachment. */
export function asSession(session: Session, attachment: Attachment): Attachment {
  return async (test, place) => {
    const [name = '', ...flags] = session.shell;
    const file = findProgram(name, variablesIn(place).PATH);
    if (file === undefined) throw new UserError(`--shell ${name}: there is no such program`);
    if (session.cram) return asCram(session, [file, ...flags], attachment, test, place);
    if (!shellAmong(session.shell)) throw new UserError(`--shell ${name}: console blocks need a POSIX shell or bash`);

    // Each command stands on the line that it has in the document, for the shell's messages.
    let source = '';
    let line = 1;
    const steps = session.steps.map((step) => {
      source += '\n'.repeat(step.line - line);
      line = step.line + step.text.split('\n').length - 1;
      return { ...step, start: source.length, end: (source += step.text).length };
    });
    const { runSteps } = await import('../transcript/transcript.ts');
    const run = {
      script: { source: `${source}\n`, steps, sourceNames: [] },
      shell: [file, ...flags],
      name: basename(session.path),
      args: [],
    };
    return runSteps(run, { file, argv: [] }, attachment, test, place);
  };
}

/** As in cram, the shell reads the commands from its input with an `echo` before each, so its messages read the same. */
async function asCram(
  session: Session,
  shell: readonly string[],
  attachment: Attachment,
  test: Test,
  place: AttemptContext,
): Promise<Attached> {
  const { dataDir, env, settings } = place;
  const [file = ''] = shell;
  // Suites match their paths against this part of the name that cram gives it.
  const top = `${dataDir}/cramtests-0`;
  const [home, tmp] = [`${top}/${basename(resolve(session.path))}`, `${top}/tmp`];
  for (const directory of [top, home, tmp]) mkdirSync(directory, { recursive: true });
  const chosen = Object.fromEntries(
    settings.env.flatMap(({ name }) => (name in env.own ? [[name, env.own[name] ?? '']] : [])),
  );
  const own = {
    ...env.own,
    ...session.cram?.env,
    TESTSHELL: file,
    CRAMTMP: top,
    TMPDIR: tmp,
    TEMP: tmp,
    TMP: tmp,
    ...chosen,
  };

  const marks = new Marks();
  // A document may have a function or an alias named printf.
  const mark = (index: number): string => `\\command printf '${marks.format}' ${index} $?\n`;
  const commands = session.steps.map(({ text }, index) => `${mark(index)}${text}\n`);
  const input = `cd ${shellQuote(home)}; unset OLDPWD; ${commands.join('')}${mark(commands.length)}`;
  const attached = await attachment(
    { ...test, stdin: place.ledger.scratch.fileWith(encodeText(input)) },
    { ...place, env: { ...env, own } },
    { mark: marks.opening, program: () => ({ file, argv: [...shell, '-'] }) },
  );

  const narrate = ({ ending, stdout }: Printed): Printed => {
    // cram takes off the last byte, which is a newline of its own if the shell got to the end and printed no more.
    const printed = sliceOf(stdout);
    const story = marks.read(printed.at(-1) === 0x07 ? printed : printed.subarray(0, -1), session.steps, undefined);
    return {
      ending,
      stdout: writeTranscript(story.results, story.afterwards),
      stderr: NOTHING,
      complaints: [],
      story: { ...story, shellName: file },
    };
  };
  return { ...attached, printed: async () => narrate(await attached.printed()) };
}
