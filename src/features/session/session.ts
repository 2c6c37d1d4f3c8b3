import { mkdirSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isOwnKind } from '../../compare/masks/names.ts';
import { NOTHING, sliceOf } from '../../files/content.ts';
import { findProgram } from '../../files/paths.ts';
import { failuresOf, type Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { NormaliseContext } from '../../normalise/context.ts';
import { rewriterFor, underBothRules } from '../../normalise/normalise.ts';
import type { ExitedScript, Printed, ScriptRunner } from '../../run/attempt/runner.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import { errorFinder, errorsOfSteps } from '../../run/shell-errors/find.ts';
import { Marks } from '../../steps/marks.ts';
import { writeTranscript } from '../../steps/notation.ts';
import type { Test } from '../../suite/plan.ts';
import type { Reply, Session } from '../../suite/session.ts';
import { encodeText } from '../../text/bytes.ts';
import { posixShellIn, shellQuote } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { runSteps, withConvertedOutput } from '../run-steps.ts';
import { judgeSession } from './judge.ts';

/** The exit code by which a cram file asks for a skip. */
const CRAM_SKIP_CODE = 80;

/** After hidden code that failed, such as a `cd`, the commands that follow could do harm. */
const STOP_ON_FAILURE =
  '{ _cmdtest_failed=$?; } 2>/dev/null; case $_cmdtest_failed in 0) ;; *) exit "$_cmdtest_failed";; esac; ';

export const session: Feature = {
  scriptRunner: (inner) => (test, context) => runSession(test.session as Session, inner, test, context),
  normalise: normaliseEachStep,
  expectation: (test) => ({
    wantsTree: false,
    async judge(observation) {
      const check = (form: Observation): Promise<Failure[]> =>
        failuresOf([() => judgeSession(test, test.session as Session, form)]);
      const failures = await check(observation);
      const counts = test.session?.describeRun?.(observation.steps?.results.length ?? 0) ?? [];
      for (const { replies, note } of failures.length > 0 ? (observation.olderForms ?? []) : []) {
        if ((await check({ ...observation, replies })).length > 0) continue;
        return { failures: [], notes: [note === undefined ? [] : `${test.id}: ${note}`, counts].flat() };
      }
      return { failures, notes: [counts].flat() };
    },
  }),
};

/** Runs the commands of a document in one shell. */
async function runSession(
  session: Session,
  inner: ScriptRunner,
  test: Test,
  context: AttemptContext,
): Promise<ExitedScript> {
  const [name = '', ...flags] = session.shell;
  const file = findProgram(name, variablesIn(context).PATH);
  if (file === undefined) throw new UserError(`--shell ${name}: there is no such program`);
  const shell = [file, ...flags];
  if (session.cram) return runAsCram(session, shell, inner, test, context);
  if (!posixShellIn(session.shell)) throw new UserError(`--shell ${name}: console blocks need a POSIX shell or bash`);

  // Each command gets the line number that it has in the document, for the shell's messages.
  let source = '';
  let line = 1;
  const steps = session.steps.map((step, index) => {
    source += '\n'.repeat(step.line - line);
    if (session.steps[index - 1]?.isHidden) source += STOP_ON_FAILURE;
    line = step.line + step.text.split('\n').length - 1;
    return { ...step, start: source.length, end: (source += step.text).length };
  });
  const script = { source: `${source}\n`, steps, sourceNames: [] };
  return runSteps(
    { script, program: { file, argv: [] }, shell, name: basename(session.path), args: [] },
    inner,
    test,
    context,
  );
}

/** Each step's output is rewritten by itself, because no rewrite may touch the document's commands. */
async function normaliseEachStep(observation: Observation, context: NormaliseContext): Promise<Observation> {
  const { results = [], afterwards = NOTHING } = observation.steps ?? {};
  const all = [...results, { output: afterwards, status: 0 }];
  const texts = all.map(({ output }) => output);
  const { current, older } = await underBothRules(texts, context, (each) => repliesOf(all, each));
  return { ...observation, replies: current.map((reply, at) => ({ ...reply, older: older?.[at] })) };
}

async function repliesOf(
  results: readonly Pick<Reply, 'output' | 'status'>[],
  context: NormaliseContext,
): Promise<Reply[]> {
  const rewrite = rewriterFor(context);
  // A kind of the user's own may match in a temporary path. That must not use up the numbers of the recorded output.
  const rewriteRaw = context.settings.masks.some(isOwnKind) ? rewriterFor(context) : rewrite;
  const replies: Reply[] = [];
  for (const { output: raw, status } of results) {
    const named = context.otherPaths.maskBytes(context.temporaryPaths.maskBytes(raw));
    const output = sliceOf(await rewrite(named, 'stdout'));
    const unnamed = named === raw && rewriteRaw === rewrite ? output : sliceOf(await rewriteRaw(raw, 'stdout'));
    replies.push({ output, unnamed, status });
  }
  return replies;
}

/** As in cram, the shell reads the commands from its input with an `echo` before each, so its messages read the same. */
async function runAsCram(
  session: Session,
  shell: readonly string[],
  inner: ScriptRunner,
  test: Test,
  context: AttemptContext,
): Promise<ExitedScript> {
  const { dataDir, env, settings } = context;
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
  const exited = await inner(
    { ...test, stdin: context.scratch.fileWith(encodeText(input)) },
    { ...context, env: { ...env, own } },
    { mark: marks.opening, program: () => ({ file, argv: [...shell, '-'] }) },
  );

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
