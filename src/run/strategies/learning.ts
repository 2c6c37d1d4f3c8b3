import { learnPattern } from '../../compare/learn/learn.ts';
import type { Entry } from '../../compare/tree.ts';
import { NOTHING, openContent, sliceOf } from '../../files/content.ts';
import { compareStreams } from '../../judge/comparisons.ts';
import { FailureError, partOf, type Failure, type Proposal } from '../../judge/failure.ts';
import { fingerprintOf, fingerprintOfProposal } from '../../judge/fingerprint.ts';
import { asText, type Observation } from '../../judge/observation.ts';
import { recordable } from '../../judge/soundness.ts';
import { pause } from '../../process/deadline.ts';
import { isStream, PARTS, type Part, type Test } from '../../suite/plan.ts';
import { twinPath } from '../../suite/platforms.ts';
import { expectationOf } from '../feature.ts';
import { failed, joined, PASSED, type AttemptResult, type LogText } from '../results.ts';
import { inMemory, type RunAgain, type StrategyContext } from './context.ts';

/** How many extra runs that don't fit the learnt pattern are learnt from too, before we give up. */
const MOST_EXTRA_RUNS = 4;
/** Text that may depend on the time in seconds: a clock, or a hash as in git. */
const CLOCKLIKE = /\d:\d\d|\b[0-9a-f]{7,}\b/;

/** The differences of one sound run from the golden files. */
type Run = readonly Failure[];

/**
 * `--accept --repeat`: gives differences whose proposals fit all the runs, with wildcards where the runs vary within lines.
 * A learnt pattern is proposed only if one more run matches it.
 */
export async function learnFromRuns(test: Test, tryOnce: RunAgain, context: StrategyContext): Promise<AttemptResult> {
  const runs: Run[] = [];
  let result: AttemptResult | undefined;
  let firstEndedAt: number | undefined;
  let firstLogs: readonly LogText[] | undefined;
  let learnt: Failure[] | undefined;
  const refused = (all: AttemptResult, why: Failure): AttemptResult => ({
    ...all,
    logs: firstLogs ?? [],
    outcome: failed(...(runs.find(({ length }) => length > 0) ?? []), why),
  });

  for (let extraRuns = 0; ; extraRuns++) {
    do {
      // The last run waits for the clock's next second, so that a time in the output is seen to vary.
      if (runs.length === test.settings.repeat - 1 && firstEndedAt && runs.some(showsClock))
        await pause(1010 - (firstEndedAt % 1000) - (Date.now() - firstEndedAt));
      result = joined(result, await tryOnce());
      const { outcome, observation } = result;
      firstEndedAt ??= Date.now();
      if (outcome.status === 'failed') firstLogs ??= result.logs;
      if (outcome.status === 'failed' && recordable(outcome.failures).length === 0) return result;
      if (outcome.status !== 'failed' && outcome.status !== 'passed')
        return runs.some(({ length }) => length > 0)
          ? refused(result, varied('whether it is skipped', 'Make its setup skip it always or never.').failure)
          : result;
      if (learnt && observation && (await fitsLearnt(observation, learnt, test, context)))
        return { ...result, outcome: failed(...learnt) };
      runs.push(outcome.status === 'failed' ? inMemory(outcome.failures) : []);
    } while (runs.length < test.settings.repeat);

    const [first = []] = runs;
    if (new Set(runs.map(fingerprintOf)).size === 1)
      return { ...result, outcome: first.length === 0 ? PASSED : failed(...first) };
    // The runs may differ only in what a tolerance allows.
    if (first.length > 0 && (await coversAll(first, runs, test))) return { ...result, outcome: failed(...first) };
    try {
      learnt = PARTS.flatMap((part) => differenceFor(part, test, runs) ?? []);
    } catch (error) {
      if (error instanceof FailureError) return refused(result, error.failure);
      throw error;
    }
    if (extraRuns === MOST_EXTRA_RUNS)
      return refused(
        result,
        varied('a different part of the output in each extra run', 'Use --mask or --replace for it.').failure,
      );
  }
}

async function coversAll(first: Run, runs: readonly Run[], { settings, golden }: Test): Promise<boolean> {
  const ours = recordable(first);
  for (const theirs of runs.map(recordable)) {
    if (theirs.length !== ours.length) return false;
    for (const [at, one] of ours.entries()) {
      const other = theirs[at];
      if (one.part !== other?.part) return false;
      if (one.part === 'after' || other.part === 'after' || !isStream(one.part) || golden[one.part].isPattern) {
        if (fingerprintOfProposal(one) !== fingerprintOfProposal(other)) return false;
      } else if (await compareStreams(one.part, one.content, other.content, { expected: '', actual: '' }, settings))
        return false;
    }
  }
  return true;
}

function showsClock(run: Run): boolean {
  return recordable(run).some(
    (each) => each.part !== 'after' && CLOCKLIKE.test(sliceOf(each.content, 0, 65536).toString('latin1')),
  );
}

/** One difference for all the runs. Throws a FailureError if none fits them all. */
function differenceFor(part: Part, test: Test, runs: readonly Run[]): Failure | undefined {
  const differences = runs.map((run) => run.filter((failure) => partOf(failure) === part));
  const [first] = differences.flat();
  if (!first || new Set(differences.map(fingerprintOf)).size === 1) return first;
  if (test.golden[part].readAs) throw varied('the output', 'Put a wildcard into the document, or use --mask.');
  if (part === 'exit') throw varied('the exit code', 'Only --retries or a verify script can allow for that.');
  if (part === 'after') throw varied('the tree', adviceForTrees(differences.flatMap(recordable)));
  if (!isStream(part))
    throw varied(`the ${part}`, `Use --mask or --replace, or put a wildcard into ${test.golden[part].target}.`);
  const { compare, ignore, tolerance } = test.settings;
  if (compare !== undefined && part === 'stdout')
    throw varied('the data', 'Name the values with --mask, as in --mask .items[].id.');

  const golden = test.golden[part];
  const old = (): Buffer => (golden.source === undefined ? NOTHING : asText(openContent(golden.source), golden.source));
  const outputs = differences.map((each) => {
    const [own] = recordable(each);
    return own && own.part !== 'after' ? asText(own.content, part) : old();
  });
  const lesson = learnPattern(outputs, golden.isPattern, ignore.includes('order'), tolerance);
  if ('varied' in lesson) throw varied(`in ${part}, ${lesson.varied}`, lesson.advice);
  if (first.kind !== 'output' || lesson.lines.length === 0) return first;
  const replaces = !golden.isPattern && golden.source === golden.target ? golden.source : undefined;
  const learnt = { lines: lesson.lines, measurements: lesson.measurements, replaces };
  const [target = golden.target] = test.pathsFor(`${part}-pattern`);
  const asPattern = golden.isPattern
    ? golden
    : { ...golden, target: twinPath(target, golden.platform), isPattern: true };
  return { ...first, proposal: { part, golden: asPattern, content: lesson.pattern, learnt } };
}

/** Masks and rewrites leave binary files alone, so they are suggested only if a text file varies. */
function adviceForTrees(proposals: readonly Proposal[]): string {
  const trees = proposals.flatMap((each) => (each.part === 'after' ? [each.tree] : []));
  const [first, ...others] = trees;
  const files = [...(first ?? [])].flatMap(([path, entry]) => {
    if (entry.kind !== 'file') return [];
    const isSame = (other: Entry | undefined): boolean => other?.kind === 'file' && entry.bytes.equals(other.bytes);
    return others.every((tree) => isSame(tree.get(path))) ? [] : { path, isBinary: entry.bytes.includes(0) };
  });
  return files[0] && files.every(({ isBinary }) => isBinary)
    ? `${files[0].path} is a binary file. Leave it out with --ignore-file, or have the script print what matters in it.`
    : 'Use --mask, --replace or --ignore-file for what differs.';
}

/** Whether a run would pass if the learnt files were accepted. A learnt tree must be the same as this run's. */
async function fitsLearnt(
  observation: Observation,
  learnt: readonly Failure[],
  test: Test,
  { features, scratch }: StrategyContext,
): Promise<boolean> {
  const golden = { ...test.golden };
  for (const each of recordable(learnt))
    if (each.part !== 'after') golden[each.part] = { ...each.golden, source: scratch.fileWith(each.content) };
  const { failures: remaining } = await expectationOf({ ...test, golden }, features).judge(observation);
  return fingerprintOf(remaining) === fingerprintOf(learnt.filter((failure) => partOf(failure) === 'after'));
}

function varied(what: string, advice: string): FailureError {
  return new FailureError({ kind: 'unstable', message: `nothing to accept, because this varied: ${what}`, advice });
}
