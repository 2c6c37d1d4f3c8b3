import { existsSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { readLimited } from '../files/content.ts';
import { failuresOf, faultFrom, type Failure } from '../judge/failure.ts';
import type { Observation } from '../judge/observation.ts';
import { now } from '../process/deadline.ts';
import type { Verifier } from '../suite/plan.ts';
import { decodeBytes } from '../text/bytes.ts';
import { MIB } from '../text/units.ts';
import { UserError } from '../text/user-error.ts';
import { programIn, runIn, type AttemptContext, type CommandOptions } from './context.ts';

/** The exit code by which a setup asks for a skip, as in Automake. */
const SKIP_CODE = 77;

/** Why the script won't run after all. */
export type SetupFailure =
  { readonly kind: 'skip'; readonly reason: string } | { readonly kind: 'failure'; readonly failure: Failure };

/** Runs setups until one does not succeed. */
export async function runSetups(paths: readonly string[], context: AttemptContext): Promise<SetupFailure | undefined> {
  const { exportsFile: file } = context;
  for (const path of paths) {
    const ofHook = await runHook(path, context, { env: file === undefined ? undefined : { CMDTEST_ENV: file } });
    const [ofExports] = await failuresOf([() => void (file && existsSync(file) && takeExports(file, path, context))]);
    const failure = ofHook ?? ofExports;
    if (failure === undefined) continue;
    const skips = failure.kind === 'hook' && failure.ending.kind === 'exited' && failure.ending.code === SKIP_CODE;
    if (!skips) return { kind: 'failure', failure };
    const lastLine = decodeBytes(failure.output).trimEnd().split('\n').at(-1)?.trim();
    return { kind: 'skip', reason: lastLine || `${failure.hook} exited with ${SKIP_CODE}` };
  }
  return undefined;
}

/** Runs every teardown, even after one has failed. */
export async function runTeardowns(paths: readonly string[], context: AttemptContext): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const path of paths) {
    const failure = await runHook(path, context, { isTeardown: true });
    if (failure) failures.push(failure);
  }
  return failures;
}

/** Lets the user's own script judge the result. */
export async function runVerifier(
  { path, passesAt }: Verifier,
  observation: Observation,
  context: AttemptContext,
): Promise<Failure | undefined> {
  const { output, exitCode } = { ...observation, ...observation.asBefore };
  if (exitCode === passesAt) return undefined;
  const env = {
    ACTUAL_STDOUT: context.scratch.fileWith(output.stdout),
    ACTUAL_STDERR: context.scratch.fileWith(output.stderr),
    ACTUAL_EXIT: String(exitCode),
  };
  return runHook(path, context, { stdin: env.ACTUAL_STDOUT, env }, 'verify');
}

/** Returns how it failed, if it did. A failure holds the hook's output, which otherwise goes to the log. */
async function runHook(
  path: string,
  context: AttemptContext,
  options: CommandOptions,
  kind: 'hook' | 'verify' = 'hook',
): Promise<Failure | undefined> {
  const { scratch, log, settings, temporaryPaths } = context;
  const started = now();
  const output = scratch.capture('its output', settings.maxOutput);
  try {
    const { ending } = await runIn(context, programIn(context, path, ['-e']), [output], { ...options, role: 'hook' });
    if (ending.kind !== 'exited' || ending.code !== 0)
      return { kind, hook: basename(path), path, ending, output: temporaryPaths.excerpt(output.content()) };
    if (kind === 'hook') log.outputs.push({ source: basename(path), capture: output });
    return undefined;
  } catch (error) {
    return faultFrom(error);
  } finally {
    output.seal();
    log.timings.push({ script: path, durationMs: now() - started });
  }
}

/** Sets the variables whose `NAME=VALUE` lines a setup wrote to `$CMDTEST_ENV`. Nothing in them is expanded. */
function takeExports(file: string, hook: string, { env, log, reservedVariables }: AttemptContext): void {
  let text: string;
  try {
    text = decodeBytes(readLimited(file, MIB));
  } finally {
    rmSync(file, { force: true, recursive: true });
  }
  for (const [index, line] of text
    .replace(/^\ufeff/, '')
    .split(/\r?\n/)
    .entries()) {
    if (line.trim() === '') continue;
    // Errors don't quote the line, because it may hold a secret.
    const where = `${hook}: line ${index + 1} of $CMDTEST_ENV`;
    const [, name, value = ''] = /^([A-Za-z_]\w*)=([^\0]*)$/.exec(line) ?? [];
    if (name === undefined)
      throw new UserError(`${where} is not NAME=VALUE${line.startsWith('export ') ? '; leave out "export"' : ''}`);
    if (reservedVariables.includes(name)) throw new UserError(`${where} sets ${name}, which only cmdtest may set`);
    for (const variables of [log.exported, env.own]) Object.assign(variables, { [name]: value });
  }
}
