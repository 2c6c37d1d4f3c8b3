import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { faultFrom, type Failure } from '../judge/failure.ts';
import { now } from '../process/deadline.ts';
import { decodeBytes } from '../text/bytes.ts';
import { programIn, runIn, type Extras, type AttemptContext } from './context.ts';

/** The exit code by which a setup asks for a skip, as in Automake. */
const SKIP_CODE = 77;

/** Why what was set up for can't go ahead. */
export type Obstacle =
  { readonly kind: 'skip'; readonly reason: string } | { readonly kind: 'failure'; readonly failure: Failure };

/** Runs setups until one does not succeed. */
export async function runSetups(paths: readonly string[], place: AttemptContext): Promise<Obstacle | undefined> {
  const { file } = place.exports;
  for (const path of paths) {
    const ofHook = await runHook(path, place, { env: file === undefined ? undefined : { CMDTEST_ENV: file } });
    const ofExports = file !== undefined && existsSync(file) ? await exportsOf(file, path, place) : undefined;
    const failure = ofHook ?? ofExports;
    if (failure === undefined) continue;
    const skips = failure.kind === 'hook' && failure.ending.kind === 'exited' && failure.ending.code === SKIP_CODE;
    if (!skips) return { kind: 'failure', failure };
    const lastLine = decodeBytes(failure.output).trimEnd().split('\n').at(-1)?.trim();
    return { kind: 'skip', reason: lastLine || `${failure.hook} exited with ${SKIP_CODE}` };
  }
  return undefined;
}

async function exportsOf(file: string, hook: string, place: AttemptContext): Promise<Failure | undefined> {
  try {
    return void (await import('./exports.ts')).takeExports(file, hook, place);
  } catch (error) {
    return faultFrom(error);
  }
}

/** Runs every teardown, whatever became of the one before. */
export async function runTeardowns(paths: readonly string[], place: AttemptContext): Promise<Failure[]> {
  const failures: Failure[] = [];
  for (const path of paths) {
    const failure = await runHook(path, place, { cleansUp: true });
    if (failure) failures.push(failure);
  }
  return failures;
}

/** Returns how it failed, if it did. */
export async function runHook(path: string, place: AttemptContext, extras?: Extras): Promise<Failure | undefined> {
  const { scratch, timings } = place.ledger;
  const started = now();
  const output = scratch.capture('its output', place.settings.maxOutput);
  try {
    const { ending } = await runIn(place, programIn(place, path, ['-e']), [output], extras);
    // A hook that fails has its output in its failure.
    if (ending.kind === 'exited' && ending.code === 0)
      return void place.logs.push({ source: basename(path), capture: output });
    return { kind: 'hook', hook: basename(path), ending, output: place.temporaryPaths.excerpt(output.content()) };
  } catch (error) {
    return faultFrom(error);
  } finally {
    output.seal();
    timings.push({ script: path, durationMs: now() - started });
  }
}
