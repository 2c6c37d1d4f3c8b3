import { isDataPath } from '../../compare/masks/names.ts';
import type { Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import type { Settings } from '../options/settings.ts';
import * as facts from './facts.ts';
import type { RunContext } from './facts.ts';

// No feature is silently ignored beside another. Where two can't work together, they have an entry here.

/** Two features that don't work together. */
export interface Clash {
  /** Asked of every run, once for all the tests that share their settings, so it must be cheap. */
  readonly when: (settings: TestSettings, context: RunContext) => boolean;
  /** Narrows it down by a test's files. It may read them. */
  readonly where?: (test: Test, context: RunContext) => boolean;
  readonly says: string;
  /** Set if cmdtest-doc's user can bring it about. The other flags and files of its tests are of our own making. */
  readonly inDocuments?: true;
}

const records = ({ accept, review }: Settings): boolean => accept || review;
const acceptsRun = ({ accept, run }: Settings): boolean => accept && run;

export const CLASHES: readonly Clash[] = [
  {
    when: ({ repeat, retries }, { run }) => repeat > 1 && retries > 0 && acceptsRun(run),
    says: '--retries does nothing under --accept --repeat, which learns from every run',
  },
  {
    when: ({ repeat }, { run, isTyped }) => repeat > 1 && (run.review || (!run.run && !run.watch && isTyped('repeat'))),
    says: 'only --accept learns wildcards from --repeat, and not --review or --no-run',
  },
  {
    when: ({ repeat }, { run }) => repeat > 1 && run.run,
    where: ({ suite }) => suite.settings.sharedDatadir,
    says: 'under --shared-datadir, --repeat does not start from scratch, but from what the last run left',
  },
  {
    when: ({ transcript }) => transcript,
    where: ({ subject }) => subject.kind === 'command',
    says: '--transcript does nothing for a case, which has no script',
  },
  {
    when: ({ transcript, ignore }) => transcript && ignore.includes('order'),
    says: 'under --transcript, --ignore order lets output and statuses move from one step to another; sort in the script',
  },
  {
    when: ({ xfail }, { run }) => xfail !== undefined && records(run) && run.run,
    says: 'nothing is accepted under --xfail; remove the mark first',
  },
  {
    when: ({ xfail, retries }) => xfail !== undefined && retries > 0,
    says: '--retries does nothing under --xfail; put --retries 0 beside the mark',
  },
  {
    when: ({ against }, { run }) => against !== undefined && run.review,
    says: "--review has nothing to ask under --against; --accept records the reference's results",
  },
  {
    when: ({ against }, { run }) => against !== undefined && !run.accept,
    where: facts.hasGoldenFiles,
    says: 'golden files are not read under --against; run without it to check them',
  },
  {
    when: ({ against, ignore }, { run }) => against !== undefined && acceptsRun(run) && !ignore.includes('files'),
    where: facts.hasUncheckedTree,
    says: '--against compares the files in DATADIR, but --accept records them only where there is a NAME.after directory',
  },
  {
    when: ({ against }, { run }) => against !== undefined && acceptsRun(run),
    where: ({ verify, golden }) => verify !== undefined && golden.stdout.source === undefined,
    says: '--against compares the output, but beside a verify script --accept makes no new golden file',
  },
  {
    when: ({ against }, { run }) => against !== undefined && run.run,
    where: facts.setsUpWithCommand,
    says: "under --against, setup-once gets only the program under test as $COMMAND, so the reference's run starts from its work; move that to setup",
  },
  {
    when: ({ against, eventuallyMs }, { run }) => against !== undefined && eventuallyMs > 0 && !run.accept,
    says: 'under --against, --eventually repeats only the program under test, and the first result of the reference stands',
  },
  {
    when: ({ against, ignore }) => against === undefined && ignore.includes('files'),
    says: '--ignore files does nothing without --against',
  },
  {
    when: ({ ignoredFiles, against, ignore }) =>
      ignoredFiles.length > 0 && (against === undefined || ignore.includes('files')),
    // A suite's own flag is meant for those of its tests that have a tree.
    where: ({ golden, settings, suite }, context) =>
      golden.after.source === undefined &&
      (settings.ignoredFiles.length > suite.settings.ignoredFiles.length || !facts.hasTrees(context)),
    says: '--ignore-file does nothing where no tree is compared; make a NAME.after directory',
  },
  {
    when: ({ compare, against }) => compare !== undefined && against === undefined,
    where: ({ golden }) => golden.stdout.isPattern,
    says: 'beside a pattern, --compare only checks that stdout parses; key order and layout still count',
  },
  {
    when: ({ compare, ignore }) => compare !== undefined && ignore.includes('order'),
    says: 'under --compare, --ignore order still sorts lines and not the items of a list, so different data may pass; sort with --filter',
  },
  {
    when: ({ masks, compare }) => compare === undefined && masks.some(isDataPath),
    says: 'a path of --mask does nothing without --compare json or --compare yaml',
  },
  {
    when: ({ masks, ignore }) => ignore.includes('order') && (masks.includes('uuid') || masks.includes('address')),
    says: '--mask numbers UUIDs and addresses as they appear, so their order counts under --ignore order; use --replace',
  },
  {
    when: ({ command }) => command !== undefined,
    where: facts.hasGoldenFilesBesideCaseVerifier,
    says: "a case's verify script replaces its stdout, stderr and exit files, which are neither read nor accepted",
  },
  {
    when: ({ command, env }) => command !== undefined && env.length > 0,
    where: facts.overridesCommand,
    says: '--command is not used, because --env or --variant sets COMMAND',
    inDocuments: true,
  },
  {
    when: ({ golden, each }) => golden !== undefined && each.length === 0,
    where: ({ settings, suite }, { isTyped, plan }) =>
      settings.golden !== suite.settings.golden || (isTyped('golden') && !plan.tests.some(({ each }) => each)),
    says: '--golden does nothing without --each',
  },
  {
    when: ({ each, env }) => each.length > 0 && env.some(({ name }) => name === 'INPUT'),
    says: '--each sets INPUT, so the value from --env or --variant is not used',
  },
  {
    when: ({ cdDatadir }) => cdDatadir === true,
    where: ({ overrulesNoCd }) => overrulesNoCd === true,
    says: '--no-cd-datadir does nothing for a test with NAME.before or NAME.after, which always starts in DATADIR',
  },
  {
    when: ({ retries }, { run }) => retries > 0 && run.run,
    where: ({ suite }) => suite.settings.sharedDatadir,
    says: 'under --shared-datadir, --retries does not start from scratch, but from what the failed try left',
  },
  {
    when: (_, { run }) => records(run) && run.run,
    where: facts.missesEarlierTests,
    says: 'under --shared-datadir, what is accepted without the earlier tests of the suite may fail in a whole run',
  },
  {
    when: (_, { run }) => records(run) && run.run && run.shuffle !== undefined,
    where: ({ suite }) => suite.settings.sharedDatadir,
    says: 'under --shared-datadir, what is accepted in the order of --shuffle may fail in the usual order',
  },
  {
    when: (_, { run, isTyped }) =>
      !run.run && !run.watch && (isTyped('masks') || isTyped('replacements') || isTyped('filter')),
    where: ({ evidence }) => evidence.length > 0,
    says: '--no-run takes the -actual files as they are, and applies no --mask, --replace or --filter to them',
  },
  {
    when: (_, { run }) => run.balance !== undefined && run.shard === undefined && !run.debug,
    says: '--balance does nothing without --shard',
  },
  {
    when: (_, { run }) => run.failed && run.shard !== undefined,
    says: '--shard divides only the failures that this machine remembers, so with --failed the shards may leave tests out',
    inDocuments: true,
  },
];
