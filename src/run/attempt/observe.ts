import { containsBytes } from '../../compare/replace-bytes.ts';
import { chunksOf, type Content } from '../../files/content.ts';
import { timesExpected } from '../../judge/expected-errors.ts';
import { FailureError, faultFrom, type Failure, type ShellError } from '../../judge/failure.ts';
import type { Observation, Output } from '../../judge/observation.ts';
import { erasedShellErrors, shellErrorsIn } from '../../judge/shell-errors.ts';
import type { NormaliseContext } from '../../normalise/context.ts';
import { needsNormalising, normalise } from '../../normalise/normalise.ts';
import { shellCommand } from '../../process/program.ts';
import { statusLinesOf } from '../../steps/notation.ts';
import { ownPaths } from '../../suite/own-paths.ts';
import { STREAMS, type Stream, type Test } from '../../suite/plan.ts';
import { pathIn, realCommandIn, runIn, variablesIn, type AttemptContext } from '../context.ts';
import type { Feature } from '../feature.ts';
import type { ExitedScript } from './runner.ts';

/** What a script has done so far. `stopped` means that there is nothing to judge, as after a timeout. */
export type Observed =
  | { readonly kind: 'observed'; readonly observation: Observation }
  | { readonly kind: 'stopped'; readonly failure: Failure }
  | { readonly kind: 'skipped'; readonly reason: string };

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
  const scriptName = test.subject.kind === 'script' ? pathIn(context, test.subject.path) : undefined;
  const ownNormalise = features.findLast((feature) => feature.normalise)?.normalise;
  let last: { readonly size: number; readonly observed: Observed } | undefined;

  return async () => {
    try {
      const { ending, stdout, stderr, sent, steps, shellErrors, skipReason } = await script.printed();
      if (ending.kind !== 'exited') {
        const output = { stdout: paths.excerpt(stdout), stderr: paths.excerpt(stderr) };
        const shellError = (shellErrors ?? findShellErrors(output, sent && paths.excerpt(sent), scriptName)).find(
          (each) => each.about !== 'crash' && timesExpected(each, test.golden[each.stream]) === 0,
        );
        return { kind: 'stopped', failure: { kind: 'stopped', ending, output, shellError } };
      }
      if (skipReason !== undefined) return { kind: 'skipped', reason: skipReason };
      const size = stdout.length + stderr.length;
      if (last?.size === size) return last.observed;

      const output = { stdout: paths.mask(stdout, scratch), stderr: paths.mask(stderr, scratch) };
      const raw: Observation = {
        exitCode: ending.code,
        output,
        tree,
        shellErrors: shellErrors ?? findShellErrors(output, sent && paths.mask(sent, scratch), scriptName),
        steps,
        statusLines: steps && statusLinesOf(steps.results),
      };
      const normaliser = ownNormalise ?? (needsNormalising(raw, context) ? normalise : undefined);
      const normalised = normaliser ? await normaliser(raw, normaliseContext(test, scriptName, context)) : raw;
      const observation = context.services.isAccepting ? withoutOutdatedForms(normalised) : normalised;
      last = { size, observed: { kind: 'observed', observation } };
      return last.observed;
    } catch (error) {
      return { kind: 'stopped', failure: faultFrom(error) };
    }
  };
}

/** --accept updates a golden file that would pass only with a note. */
function withoutOutdatedForms(observation: Observation): Observation {
  return { ...observation, olderForms: observation.olderForms?.filter(({ note }) => note === undefined) };
}

function findShellErrors(output: Streams, sent: Content | undefined, script: string | undefined): ShellError[] {
  // Each of the shell's messages starts with the script's name, which most output doesn't hold.
  if (script === undefined || !(sent || holds(output.stdout, script) || holds(output.stderr, script))) return [];
  const shown = STREAMS.flatMap((stream) => shellErrorsIn(output[stream], stream, script));
  return sent ? [...shown, ...erasedShellErrors(sent, shown, script)] : shown;
}

function holds(content: Content, text: string): boolean {
  if (content.length <= text.length) return false;
  return Buffer.isBuffer(content) ? content.includes(text) : containsBytes(chunksOf(content), Buffer.from(text));
}

function normaliseContext({ id, suite }: Test, script: string | undefined, context: AttemptContext): NormaliseContext {
  const { settings, scratch, temporaryPaths, otherPaths, srcDir: cwd, log } = context;
  return {
    settings,
    scratch,
    temporaryPaths,
    otherPaths,
    ownPaths: () =>
      ownPaths({
        command: realCommandIn(context),
        script,
        suite: suite.absolutePath,
        cwd,
        home: variablesIn(context).HOME,
      }),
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
      });
      output.seal();
      errors.seal();
      if (ending.kind === 'exited' && ending.code === 0) return output.content();
      const hook = `the filter of ${name} (${command})`;
      throw new FailureError({ kind: 'hook', hook, ending, output: temporaryPaths.excerpt(errors.content()) });
    },
  };
}
