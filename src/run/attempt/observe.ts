import { NOTHING, type Content } from '../../files/content.ts';
import { timesExpected } from '../../judge/expected-errors.ts';
import { FailureError, faultFrom, type ShellError } from '../../judge/failure.ts';
import type { Observation, Output } from '../../judge/observation.ts';
import type { NormaliseContext } from '../../normalise/context.ts';
import { shellCommand } from '../../process/program.ts';
import { statusLinesOf } from '../../steps/notation.ts';
import { ownPaths } from '../../suite/own-paths.ts';
import { STREAMS, type Stream, type Test } from '../../suite/plan.ts';
import { pathIn, realCommandIn, runIn, variablesIn, type AttemptContext } from '../context.ts';
import type { Feature } from '../feature.ts';
import { erasedErrors, errorFinder, runningScript } from '../shell-errors/find.ts';
import type { Observed } from './request.ts';
import type { ExitedScript } from './runner.ts';

type Streams = Readonly<Record<Stream, Content>>;

/**
 * Returns a function that turns a script's output into a normalised observation. It can be called again, and repeats the
 * rewrites, which may run a filter, only if more has been printed.
 */
export function observerOf(
  test: Test,
  script: ExitedScript,
  tree: Output['tree'],
  features: readonly Feature[],
  context: AttemptContext,
): () => Promise<Observed> {
  const { temporaryPaths: paths, scratch } = context;
  const ownNormalise = features.findLast((feature) => feature.normalise)?.normalise;
  const shellErrorsIn = (output: Streams, sent: Content | undefined): ShellError[] | Promise<ShellError[]> =>
    sent || holdsColon(output.stdout) || holdsColon(output.stderr)
      ? findShellErrors(output, sent, test, script, context)
      : [];
  const normaliseIfNeeded = (raw: Observation): Observation | Promise<Observation> => {
    const normaliser = ownNormalise ?? (needsNormalising(raw, context) ? normalise : undefined);
    return normaliser ? normaliser(raw, normaliseContext(test, context)) : raw;
  };
  let last: { readonly size: number; readonly observed: Observed } | undefined;

  return async () => {
    try {
      const { ending, stdout, stderr, sent, steps, older, shellErrors, skipReason } = await script.printed();
      if (ending.kind !== 'exited') {
        const output = { stdout: paths.excerpt(stdout), stderr: paths.excerpt(stderr) };
        const shellError = (shellErrors ?? (await shellErrorsIn(output, sent && paths.excerpt(sent)))).find(
          (each) => each.about !== 'crash' && timesExpected(each, test.golden[each.stream]) === 0,
        );
        return { kind: 'failure', failure: { kind: 'stopped', ending, output, shellError } };
      }
      if (skipReason !== undefined) return { kind: 'skip', reason: skipReason };
      const size = stdout.length + stderr.length;
      if (last?.size === size) return last.observed;

      const output = { stdout: paths.mask(stdout, scratch), stderr: paths.mask(stderr, scratch) };
      const raw: Observation = {
        exitCode: ending.code,
        output,
        tree,
        shellErrors: shellErrors ?? (await shellErrorsIn(output, sent && paths.mask(sent, scratch))),
        steps,
        statusLines: steps && statusLinesOf(steps.results),
      };
      let normalised = await normaliseIfNeeded(raw);
      if (older && !context.services.acceptsAll) {
        const olderRaw = {
          ...raw,
          output: { ...output, stdout: paths.mask(older.stdout, scratch) },
          steps: older.steps,
          statusLines: older.steps && statusLinesOf(older.steps.results),
        };
        try {
          normalised = withOlderForms(normalised, await normaliseIfNeeded(olderRaw), older.note);
        } catch (error) {
          // A filter that fails on the older form can't have recorded it.
          if (!(error instanceof FailureError)) throw error;
        }
      }
      const observation = context.services.acceptsAll ? withoutOutdatedForms(normalised) : normalised;
      last = { size, observed: { kind: 'observed', observation } };
      return last.observed;
    } catch (error) {
      return { kind: 'failure', failure: faultFrom(error) };
    }
  };
}

/** False for most tests: they have no rewrite, no tree, no server, and no temporary path left in their output. */
function needsNormalising(
  { output, tree }: Output,
  { settings, otherPaths, port }: Pick<NormaliseContext, 'settings' | 'otherPaths' | 'port'>,
): boolean {
  const hasRewrites = settings.masks.length + settings.replacements.length > 0 || settings.filter !== undefined;
  if (hasRewrites || tree !== undefined || port !== undefined) return true;
  return otherPaths.areIn(output.stdout) || otherPaths.areIn(output.stderr);
}

/** The masks are a tenth of the code that a run would have to load. */
async function normalise(observation: Observation, context: NormaliseContext): Promise<Observation> {
  return (await import('../../normalise/normalise.ts')).normalise(observation, context);
}

/** Adds each form of `older` to the older forms of an observation. */
function withOlderForms(observation: Observation, older: Observation, note: string): Observation {
  const forms = [older, older.named ?? [], older.olderForms ?? []].flat().map((form) => ({ note, ...form }));
  return { ...observation, olderForms: [...(observation.olderForms ?? []), ...forms] };
}

/** --accept updates a golden file that would pass only with a note. */
function withoutOutdatedForms(observation: Observation): Observation {
  return { ...observation, olderForms: observation.olderForms?.filter(({ note }) => note === undefined) };
}

/** Fast path: each of a shell's messages has a colon. */
function holdsColon(content: Content): boolean {
  return !Buffer.isBuffer(content) || content.includes(0x3a);
}

async function findShellErrors(
  output: Streams,
  sent: Content | undefined,
  { subject, settings }: Test,
  { program }: ExitedScript,
  context: AttemptContext,
): Promise<ShellError[]> {
  if (subject.kind !== 'script' || !program) return [];
  const script = runningScript(program, subject.path, pathIn(context, subject.path), settings.shell !== undefined);
  const find = await errorFinder(script, [output.stdout, output.stderr, sent ?? NOTHING], context);
  const shown = STREAMS.flatMap((stream) => find(output[stream], stream));
  return [...shown, ...erasedErrors(sent, shown, find)];
}

export function normaliseContext({ id, suite, subject }: Test, context: AttemptContext): NormaliseContext {
  const script = subject.kind === 'script' ? pathIn(context, subject.path) : undefined;
  const { settings, scratch, temporaryPaths, otherPaths, srcDir: cwd, log } = context;
  return {
    settings,
    scratch,
    temporaryPaths,
    otherPaths,
    olderPaths: context.olderPaths,
    port: context.port,
    ownPaths: () =>
      ownPaths({
        command: realCommandIn(context),
        script,
        suite: suite.absolutePath,
        cwd,
        home: variablesIn(context).HOME,
      }),
    variables: () => variablesIn(context),
    warn: (message) => log.warn(`${id}: ${message}`),
    async runFilter(command, input, source, name) {
      const [output, errors] = [
        scratch.capture('stdout', settings.maxOutput),
        scratch.capture('stderr', settings.maxOutput),
      ];
      // If STREAM is set already, it is the user's own variable.
      const env = { STREAM: variablesIn(context).STREAM ?? source };
      const { ending } = await runIn(context, shellCommand(command), [output, errors], {
        stdin: scratch.fileWith(input),
        env,
        role: 'hook',
      });
      output.seal();
      errors.seal();
      if (ending.kind === 'exited' && ending.code === 0) return output.content();
      const hook = `the filter of ${name} (${command})`;
      throw new FailureError({ kind: 'hook', hook, ending, output: temporaryPaths.excerpt(errors.content()) });
    },
  };
}
