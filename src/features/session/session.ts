import { basename } from 'node:path';
import { isOwnKind } from '../../compare/masks/names.ts';
import { NOTHING, sliceOf } from '../../files/content.ts';
import { findProgram } from '../../files/paths.ts';
import { failuresOf, type Failure } from '../../judge/failure.ts';
import type { Observation } from '../../judge/observation.ts';
import type { NormaliseContext } from '../../normalise/context.ts';
import { rewriterFor, underBothRules } from '../../normalise/normalise.ts';
import type { ExitedScript, ScriptRunner } from '../../run/attempt/runner.ts';
import { variablesIn, type AttemptContext } from '../../run/context.ts';
import type { Feature } from '../../run/feature.ts';
import type { Test } from '../../suite/plan.ts';
import type { Reply, Session } from '../../suite/session.ts';
import { posixShellIn } from '../../text/shell.ts';
import { UserError } from '../../text/user-error.ts';
import { runSteps } from '../run-steps.ts';
import { prepareCramDirectory, withCramDirectory } from './cram-directory.ts';
import { judgeSession } from './judge.ts';
import { runAsCram } from './run-cram.ts';

/** After hidden code that failed, such as a `cd`, the commands that follow could do harm. */
const STOP_ON_FAILURE =
  '{ _cmdtest_failed=$?; } 2>/dev/null; case $_cmdtest_failed in 0) ;; *) exit "$_cmdtest_failed";; esac; ';

export const session: Feature = {
  adjustContext(context) {
    const cram = 'session' in context.owner ? context.owner.session?.cram : undefined;
    return cram ? withCramDirectory(context, cram) : context;
  },
  prepare({ session }, context) {
    const { workDir } = context;
    return Promise.resolve(
      session?.cram && workDir ? prepareCramDirectory(context, workDir, session.cram) : { context },
    );
  },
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
  const oldest = (await withOlderPaths(all, context)) ?? older;
  return { ...observation, replies: current.map((reply, at) => ({ ...reply, older: oldest?.[at] })) };
}

/** The replies as 1.1.0 had them, if they hold a path that has moved since then. */
async function withOlderPaths(
  results: readonly Pick<Reply, 'output' | 'status'>[],
  context: NormaliseContext,
): Promise<Reply[] | undefined> {
  const { olderPaths } = context;
  if (!olderPaths || !results.some(({ output }) => olderPaths.areIn(output))) return undefined;
  const moved = results.map(({ output, status }) => ({ output: olderPaths.maskBytes(output), status }));
  const texts = moved.map(({ output }) => output);
  const { current, older } = await underBothRules(texts, context, (each) => repliesOf(moved, each));
  return older ?? current;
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
