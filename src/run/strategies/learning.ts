import { learnPattern } from '../../compare/learn/learn.ts';
import { NOTHING, openContent, sliceOf } from '../../files/content.ts';
import { digestOf } from '../../golden/digest.ts';
import { asText } from '../../judge/as-text.ts';
import { FailureError, partOf, type Failure } from '../../judge/failure.ts';
import { fingerprintOf } from '../../judge/fingerprint.ts';
import { goldenFilesOf } from '../../judge/judge.ts';
import type { Expectation } from '../../judge/observation.ts';
import { recordable } from '../../judge/soundness.ts';
import { compareStreams } from '../../judge/stream.ts';
import { pause } from '../../process/deadline.ts';
import type { Scratch } from '../../process/scratch.ts';
import { PARTS, type Golden, type Part, type Stream, type Test } from '../../suite/plan.ts';
import type { Ledger } from '../context.ts';
import { failed, PASSED, type Outcome } from '../outcome.ts';
import { inMemory } from './repeat.ts';

/** How often a run that doesn't fit what was learnt is learnt from as well. */
const MOST_LESSONS = 4;
/** What may well be made from the time in seconds: a clock, a count of seconds, or a hash as in git. */
const CLOCKLIKE = /\d:\d\d|\b[0-9a-f]{7,}\b/;

/** The differences of one sound run from the golden files. */
type Run = readonly Failure[];

/** One try at the test. `adapt` changes what it is held against. */
type TryOnce = (adapt?: (usual: Expectation) => Expectation) => Promise<Outcome>;

/** `--accept --repeat`: gives differences whose proposals fit all the runs, with wildcards where those vary within lines. */
export async function learning(test: Test, tryOnce: TryOnce, ledger: Ledger): Promise<Outcome> {
  const runs: Run[] = [];
  let firstEndedAt: number | undefined;
  let firstLogs: Ledger['logs'];
  let learnt: Failure[] | undefined;
  const refused = (why: Failure): Outcome => {
    ledger.logs = firstLogs;
    return failed(...(runs.find(({ length }) => length > 0) ?? []), why);
  };
  for (let lessons = 0; ; lessons++) {
    do {
      const isLast = runs.length === test.settings.repeat - 1;
      if (isLast && firstEndedAt && runs.some(showsClock))
        await pause(1010 - (firstEndedAt % 1000) - (Date.now() - firstEndedAt));
      const { outcome, fits } = await tryWith(learnt, test, tryOnce, ledger.scratch);
      firstEndedAt ??= Date.now();
      firstLogs ??= ledger.logs;
      if (outcome.status === 'failed' && recordable(outcome.failures).length === 0) return outcome;
      if (outcome.status !== 'failed' && outcome.status !== 'passed')
        return runs.some(({ length }) => length > 0)
          ? refused(varied('whether it is skipped', 'Make its setup steady.').failure)
          : outcome;
      if (learnt && fits) return failed(...learnt);
      runs.push(outcome.status === 'failed' ? inMemory(outcome.failures) : []);
    } while (runs.length < test.settings.repeat);

    const [first = []] = runs;
    if (new Set(runs.map(fingerprintOf)).size === 1) return first.length === 0 ? PASSED : failed(...first);
    // The runs may differ only in what a tolerance allows.
    if (first.length > 0 && (await coversAll(first, runs, test))) return failed(...first);
    try {
      learnt = PARTS.flatMap((part) => differenceFor(part, test, runs) ?? []);
    } catch (error) {
      if (error instanceof FailureError) return refused(error.failure);
      throw error;
    }
    if (lessons === MOST_LESSONS)
      return refused(varied('something new in each further run', 'Use --mask or --replace for it.').failure);
  }
}

async function coversAll(first: Run, runs: readonly Run[], { settings, golden }: Test): Promise<boolean> {
  const ours = recordable(first);
  for (const theirs of runs.map(recordable)) {
    if (theirs.length !== ours.length) return false;
    for (const [at, one] of ours.entries()) {
      const other = theirs[at];
      if (one.part !== other?.part) return false;
      if (one.part === 'after' || other.part === 'after' || one.part === 'exit' || golden[one.part].isPattern) {
        if (digestOf(one) !== digestOf(other)) return false;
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

/** One difference for all the runs. Throws a FailureError if there is none to be had. */
function differenceFor(part: Part, test: Test, runs: readonly Run[]): Failure | undefined {
  const differences = runs.map((run) => run.filter((failure) => partOf(failure) === part));
  const [first] = differences.flat();
  if (!first || new Set(differences.map(fingerprintOf)).size === 1) return first;
  if (test.session) throw varied('the output', 'Put a wildcard into the document, or use --mask.');
  if (part === 'exit') throw varied('the exit code', 'Only --retries or a verify script can allow for that.');
  if (part === 'after') throw varied('the tree', 'Use --mask, --replace or --ignore-file for what differs.');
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
  const learnt = { lines: lesson.lines, replaces };
  return {
    ...first,
    proposal: { part, golden: asPattern(golden, part), content: lesson.pattern, diff: undefined, learnt },
  };
}

function asPattern(golden: Golden, part: Stream): Golden {
  if (golden.isPattern) return golden;
  // Under --golden, the plain file has no role in its name.
  const hasRole = new RegExp(`(?:\\.${part}|/${part}(?:-[^/]*)?)$`).test(golden.target);
  return { ...golden, target: `${golden.target}${hasRole ? '' : `.${part}`}-pattern`, isPattern: true };
}

/** A run like the others, so that it can be learnt from too. `fits` says whether it would pass with what was learnt. */
async function tryWith(
  learnt: readonly Failure[] | undefined,
  test: Test,
  tryOnce: TryOnce,
  scratch: Scratch,
): Promise<{ outcome: Outcome; fits: boolean }> {
  if (!learnt) return { outcome: await tryOnce(), fits: false };
  const tree = learnt.filter((failure) => partOf(failure) === 'after');
  let fits = false;
  const outcome = await tryOnce((usual) => ({
    ...usual,
    async judge(observation) {
      const golden = { ...test.golden };
      for (const each of recordable(learnt))
        if (each.part !== 'after') golden[each.part] = { ...each.golden, source: scratch.fileWith(each.content) };
      fits = fingerprintOf(await goldenFilesOf({ ...test, golden }).judge(observation)) === fingerprintOf(tree);
      return usual.judge(observation);
    },
  }));
  return { outcome, fits };
}

function varied(what: string, advice: string): FailureError {
  return new FailureError({ kind: 'unstable', message: `nothing to accept, because this varied: ${what}`, advice });
}
