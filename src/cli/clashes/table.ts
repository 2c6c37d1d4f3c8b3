import { isDataPath, isOwnKind } from '../../compare/masks/names.ts';
import type { Test } from '../../suite/plan.ts';
import type { TestSettings } from '../../suite/settings.ts';
import type { Settings } from '../options/settings.ts';
import * as facts from './facts.ts';
import type { ClashContext } from './facts.ts';

// No feature is silently ignored beside another. Where two can't work together, they have an entry here.

/** Two features that don't work together. */
export interface Clash {
  /** Called in every run, once for each group of tests that share their settings, so it must be cheap. */
  readonly when: (settings: TestSettings, context: ClashContext) => boolean;
  /** Narrows the clash down to particular tests. It may read their files. */
  readonly where?: (test: Test, context: ClashContext) => boolean;
  readonly message: string;
  /**
   * Set if a user of cmdtest-doc can cause this clash. The other clashes involve flags and files that cmdtest-doc
   * generates itself.
   */
  readonly inDocuments?: true;
}

const records = ({ accept, review }: Settings): boolean => accept !== undefined || review;
const acceptsRun = ({ accept, run }: Settings): boolean => accept !== undefined && run;

export const CLASHES: readonly Clash[] = [
  {
    when: ({ repeat, retries }, { run }) => repeat > 1 && retries > 0 && acceptsRun(run),
    message: '--retries does nothing under --accept --repeat, which learns from every run',
  },
  {
    when: ({ repeat }, { run, isOnCommandLine }) =>
      repeat > 1 && (run.review || (!run.run && !run.watch && isOnCommandLine('repeat'))),
    message: '--repeat learns no wildcards under --review or --no-run; use --accept --repeat without them',
  },
  {
    when: ({ repeat }, { run }) => repeat > 1 && run.run,
    where: ({ suite }) => suite.settings.sharedDatadir,
    message: 'under --shared-datadir, each run of --repeat starts with the files that the previous run left',
  },
  {
    when: ({ transcript }) => transcript,
    where: ({ subject }) => subject.kind === 'command',
    message: '--transcript does nothing for a test that has no script',
  },
  {
    when: ({ transcript, ignore }) => transcript && ignore.includes('order'),
    message:
      'under --transcript, --ignore order also passes output or a status that comes from the wrong command; sort the output in the script instead',
  },
  {
    when: ({ xfail }, { run }) => xfail !== undefined && records(run) && run.run,
    message: 'nothing is accepted under --xfail; remove --xfail first',
  },
  {
    when: ({ xfail, retries }) => xfail !== undefined && retries > 0,
    message: '--retries does nothing under --xfail; add --retries 0 where --xfail is set',
  },
  {
    when: ({ against }, { run }) => against !== undefined && run.review,
    message: "--review has nothing to ask under --against; --accept records the reference's results",
  },
  {
    when: ({ against }, { run }) =>
      against !== undefined && !run.accept && run.reports.some(({ format }) => format === 'patch'),
    message: "--report patch writes no changes under --against; add --accept to record the reference's results",
  },
  {
    when: ({ against }, { run }) => against !== undefined && !run.accept,
    where: facts.hasGoldenFiles,
    message: 'golden files are not read under --against; run without it to check them',
  },
  {
    when: ({ against, ignore }, { run }) => against !== undefined && acceptsRun(run) && !ignore.includes('files'),
    where: facts.hasUncheckedTree,
    message:
      '--against compares the files in DATADIR, but --accept records them only where there is a NAME.after directory',
  },
  {
    when: ({ against }, { run }) => against !== undefined && acceptsRun(run),
    where: ({ verify, golden }) => verify !== undefined && golden.stdout.source === undefined,
    message: '--against compares the output, but --accept creates no golden file for a test that has a verify script',
  },
  {
    when: ({ against }, { run }) => against !== undefined && run.run,
    where: facts.setsUpWithCommand,
    message:
      'under --against, setup-once runs only with the program under test, so the reference starts from what that program made; move the use of $COMMAND to setup',
  },
  {
    when: ({ against, eventuallyMs }, { run }) => against !== undefined && eventuallyMs > 0 && !run.accept,
    message: 'under --against, --eventually repeats only the program under test; the reference runs once',
  },
  {
    when: ({ against, ignore }) => against === undefined && ignore.includes('files'),
    message: '--ignore files does nothing without --against',
  },
  {
    when: ({ fakes, ignore }, { run }) =>
      fakes.length === 0 && ignore.some((name) => name.startsWith('call-') && !run.ignore.includes(name)),
    message: '--ignore call-order and call-count do nothing without --fake',
  },
  {
    when: ({ ignoredFiles, against, ignore }) =>
      ignoredFiles.length > 0 && (against === undefined || ignore.includes('files')),
    // A flag that is set for a whole suite is meant for those of its tests that have a tree.
    where: ({ golden, settings, suite }, context) =>
      golden.after.source === undefined &&
      (settings.ignoredFiles.length > suite.settings.ignoredFiles.length || !facts.hasTrees(context)),
    message: '--ignore-file does nothing, because no files are compared; to compare them, make a NAME.after directory',
  },
  {
    when: ({ compare, against }) => compare !== undefined && against === undefined,
    where: ({ golden }) => golden.stdout.isPattern,
    message: 'with a stdout-pattern file, --compare only checks that stdout parses; key order and layout still count',
  },
  {
    when: ({ compare, ignore }) => compare !== undefined && ignore.includes('order'),
    message:
      'under --compare, --ignore order sorts lines, not list items, so different data may pass; sort the lists with --filter instead',
  },
  {
    when: ({ masks, compare }) => compare === undefined && masks.some(isDataPath),
    message: '--mask with a path such as .id does nothing without --compare json or --compare yaml',
  },
  {
    when: ({ masks, ignore }) => ignore.includes('order') && (masks.includes('uuid') || masks.includes('address')),
    message:
      '--mask gives UUIDs and addresses numbers in order of appearance, so their order matters even under --ignore order; use --replace instead',
  },
  {
    when: ({ masks, ignore }) => ignore.includes('order') && masks.some(isOwnKind),
    message:
      '--mask NAME=REGEX gives values numbers in order of appearance, so their order matters even under --ignore order; use --replace instead',
  },
  {
    when: ({ command }) => command !== undefined,
    where: facts.hasGoldenFilesBesideCaseVerifier,
    message: 'the verify script alone judges this test, so its stdout, stderr and exit files are not read or updated',
  },
  {
    when: ({ command, env }) => command !== undefined && env.length > 0,
    where: facts.overridesCommand,
    message: '--command is not used, because --env or --variant sets COMMAND',
    inDocuments: true,
  },
  {
    when: ({ wrap }, { run, isOnCommandLine }) => isOnCommandLine('wrap') && wrap?.join() !== run.wrap?.join(),
    message: 'its options file has a --wrap of its own, so the one on the command line is not used',
  },
  {
    when: ({ golden, each }) => golden !== undefined && each.length === 0,
    where: ({ settings, suite }, { isOnCommandLine, plan }) =>
      settings.golden !== suite.settings.golden || (isOnCommandLine('golden') && !plan.tests.some(({ each }) => each)),
    message: '--golden does nothing without --each',
  },
  {
    when: ({ each, env }) => each.length > 0 && env.some(({ name }) => name === 'INPUT'),
    message: '--each sets INPUT, so the value from --env or --variant is not used',
  },
  {
    when: ({ cdDatadir }) => cdDatadir === true,
    where: ({ overrulesNoCd }) => overrulesNoCd === true,
    message: '--no-cd-datadir does nothing for a test with NAME.before or NAME.after, which always starts in DATADIR',
  },
  {
    when: ({ retries }, { run }) => retries > 0 && run.run,
    where: ({ suite }) => suite.settings.sharedDatadir,
    message: 'under --shared-datadir, --retries starts each new try with the files that the failed try left',
  },
  {
    when: (_, { run }) => records(run),
    where: facts.missesEarlierTests,
    message:
      'under --shared-datadir, output that is accepted without running the earlier tests may fail when the whole suite runs',
  },
  {
    when: (_, { run }) => records(run) && run.run && run.shuffle !== undefined,
    where: ({ suite }) => suite.settings.sharedDatadir,
    message: 'under --shared-datadir, output that is accepted with --shuffle may fail in the usual order',
  },
  {
    when: (_, { run, isOnCommandLine }) =>
      !run.run &&
      !run.watch &&
      (isOnCommandLine('masks') || isOnCommandLine('replacements') || isOnCommandLine('filter')),
    where: ({ evidence }) => evidence.length > 0,
    message: '--no-run takes the -actual files as they are, and applies no --mask, --replace or --filter to them',
  },
  {
    when: (_, { run }) => run.balance !== undefined && run.shard === undefined && !run.debug,
    message: '--balance does nothing without --shard',
  },
  {
    when: (_, { run }) => run.failed && run.shard !== undefined,
    message:
      'with --failed, --shard splits only the tests that last failed on this machine, so some tests may run in no shard',
    inDocuments: true,
  },
];
