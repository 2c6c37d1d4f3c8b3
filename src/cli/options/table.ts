import { parseChangeIds } from '../../changes/ids.ts';
import { DATA_FORMATS, type DataFormat } from '../../compare/data/formats.ts';
import { MASK_KINDS, parseMasks, type Mask } from '../../compare/masks/names.ts';
import { parseSubstitution, type Substitution } from '../../compare/parse-substitution.ts';
import { TOLERANCES } from '../../compare/tolerances.ts';
import { parseTerminal } from '../../features/terminal/size.ts';
import { parsePlatform } from '../../suite/platforms.ts';
import {
  OTHER_IGNORABLES,
  type Fake,
  type Ignorable,
  type Need,
  type Variable,
  type Variant,
} from '../../suite/settings.ts';
import { MIB } from '../../text/units.ts';
import { action, actionWithList, list, maybe, toggle, value, type Option, type OptionTable } from './option.ts';
import { SHELLS, type ReportRequest, type Settings } from './settings.ts';
import * as parse from './values.ts';
import { parseVariable, parseVariant } from './variables.ts';

// Every option of cmdtest, declared once, in the groups and the order of --help.

type Group = Partial<OptionTable<Settings>>;

const everyday = {
  accept: actionWithList('accept', 'ID,...', parseChangeIds, {
    help: 'make the new output the expected output; with IDs, accept only those changes',
  }),
  review: action('review', { help: 'show each difference, and ask whether to accept it' }),
  new: maybe('new DIR/NAME', parse.someText, {
    scope: 'command-line',
    help: 'create a test; add -- COMMAND... to record one',
  }),
  tests: list<string>('test GLOB', parse.someText, {
    short: 't',
    scope: 'command-line',
    help: 'run only the tests whose name or id matches; tag:NAME selects by tag',
  }),
  jobs: value('jobs N|auto', parse.jobs, 1, {
    short: 'j',
    scope: 'suite',
    choices: ['auto'],
    help: 'run this many tests at once (default 1)',
  }),
  watch: action('watch', { help: 'run again whenever a file changes' }),
  debug: action('debug', { help: 'set up one test, and open a shell in it' }),
  keep: toggle('keep', false, { short: 'k', scope: 'test', help: 'keep the DATADIR of each failed test' }),
  verbose: toggle('verbose', false, {
    short: 'v',
    scope: 'run',
    help: 'list each test with its time, and show full diffs',
  }),
  help: action('help', { short: 'h', help: '-h shows the everyday flags; --help shows them all' }),
} satisfies Group;

const golden = {
  run: toggle('run', true, {
    scope: 'command-line',
    help: 'with --accept: accept the -actual files that an earlier run left, and run nothing',
  }),
  clean: action('clean', { help: 'remove all -actual and -diff files under the PATHs' }),
} satisfies Group;

const FORMATS = Object.keys(DATA_FORMATS) as DataFormat[];

const IGNORABLE = [...TOLERANCES, ...OTHER_IGNORABLES] as const;

const varying = {
  repeat: value('repeat N', parse.wholeNumber(1), 1, {
    scope: 'test',
    help: 'run each test N times; cmdtest --accept then writes wildcards for the text that varies',
  }),
  masks: list<Mask>('mask KIND,...', parseMasks, {
    scope: 'test',
    choices: MASK_KINDS,
    help: `replace text that varies with a placeholder; KIND is one of ${MASK_KINDS.join(', ')}, your own NAME=REGEX, or a JSON or YAML path such as .items[].id`,
  }),
  replacements: list<Substitution>('replace s/REGEX/TEXT/', parseSubstitution, {
    scope: 'test',
    help: 'rewrite each line of the output before comparing',
  }),
  filter: maybe('filter COMMAND', parse.someText, {
    scope: 'test',
    help: 'pipe the output through this shell command before comparing',
  }),
  ignore: list<Ignorable>('ignore WHAT,...', parse.severalOf(IGNORABLE), {
    scope: 'test',
    choices: IGNORABLE,
    help: `tolerate differences in: ${TOLERANCES.join(', ')}; also files (with --against), and call-order and call-count (with --fake)`,
  }),
  ignoredFiles: list<string>('ignore-file GLOB', parse.treeGlob, {
    scope: 'test',
    help: 'skip files with this name or path when comparing DATADIR with foo.after/',
  }),
  tolerance: maybe('tolerance NUMBER', parse.tolerance, {
    scope: 'test',
    help: 'let numbers differ by this much, such as 1e-6; for numbers above 1, the tolerance is relative',
  }),
  compare: maybe(`compare ${FORMATS.join('|')}`, parse.oneOf(FORMATS), {
    scope: 'test',
    choices: FORMATS,
    help: 'compare stdout as data: key order and layout do not matter',
  }),
} satisfies Group;

const choosing = {
  list: action('list', { help: 'print the id of each selected test, and run nothing' }),
  except: list<string>('except GLOB', parse.someText, {
    scope: 'run',
    help: 'leave out the tests that -t GLOB would select',
  }),
  failed: action('failed', { help: 'run only the tests that failed last time' }),
  failFast: toggle('fail-fast', false, { scope: 'run', help: 'start no more tests after the first failure' }),
  shuffle: maybe('shuffle[=SEED]', parse.seed, {
    scope: 'run',
    help: 'run the tests in a random order, and print its seed',
  }),
  recursive: toggle('recursive', undefined, {
    scope: 'suite',
    help: 'also run the tests in subdirectories of a test directory; --no-recursive leaves them out without a warning',
  }),
  exclude: list<string>('exclude GLOB', parse.someText, {
    scope: 'suite',
    help: 'do not search directories with this name or path',
  }),
  allowEmpty: toggle('allow-empty', false, { scope: 'run', help: 'pass when no test is found or selected' }),
} satisfies Group;

const ORDERS = ['first', 'last'] as const;

const marking = {
  skip: maybe('skip[=REASON]', parse.anyText, { scope: 'test', help: 'do not run the test' }),
  xfail: maybe('xfail[=REASON]', parse.anyText, {
    scope: 'test',
    help: 'expect the test to fail; if it passes, report a failure',
  }),
  only: toggle('only', false, {
    scope: 'test',
    help: 'skip the tests that do not have --only; this is an error if $CI is set',
  }),
  tags: list<string>('tag NAME', parse.tag, {
    scope: 'test',
    help: 'tag the test, so that -t tag:NAME selects it (in options files only)',
  }),
  needs: list<Need>('needs NAME', parse.need, {
    scope: 'test',
    pathPart: parse.wholeValue,
    help: 'run after the test or suite NAME, and only if that passed',
  }),
  order: maybe('order first|last', parse.oneOf(ORDERS), {
    scope: 'test',
    choices: ORDERS,
    help: 'run before or after all other tests',
  }),
  variants: list<Variant>("variant 'NAME VAR=VALUE...'", parseVariant, {
    scope: 'test',
    help: 'run the test as foo@NAME, with these variables',
  }),
  platforms: list<string>('platform[=NAME]', parsePlatform, {
    scope: 'test',
    help: 'use foo.stdout@NAME, if it exists, instead of foo.stdout; the default NAME is this system, such as linux or darwin',
  }),
  each: list<string>('each GLOB', parse.eachGlob, {
    scope: 'script',
    help: 'run the script as one test for each matching file, which it gets as $1; a GLOB that ends in / matches directories',
  }),
  golden: maybe('golden EXT', parse.goldenExtension, {
    scope: 'test',
    help: "with --each: keep each input's expected stdout in NAME.EXT, and its stderr in NAME.EXT.stderr; no dot is added if EXT starts with _ or -",
  }),
  retries: value('retries N', parse.wholeNumber(0), 0, {
    scope: 'test',
    help: 'run a failed test up to N more times; if it then passes, it counts as flaky',
  }),
  eventuallyMs: value('eventually DURATION', parse.duration, 0, {
    scope: 'test',
    help: 'repeat the script, but not its setup, until it passes or DURATION is over',
  }),
} satisfies Group;

const kinds = {
  transcript: toggle('transcript', false, {
    scope: 'test',
    help: 'record each command of the script with its output and status',
  }),
  tty: maybe('tty[=COLSxROWS[,color]]', parseTerminal, {
    scope: 'test',
    choices: ['color'],
    help: 'run the script on a terminal, press the keys in foo.keys, and record the screen',
  }),
  server: maybe('server COMMAND', parse.someText, {
    scope: 'test',
    help: 'keep this shell command running while the script runs; it must listen on $PORT',
  }),
  fakes: list<Fake>('fake NAME[=PROGRAM],...', parse.fakes, {
    scope: 'test',
    pathPart: parse.fakePath,
    help: 'put a fake of this command on PATH; foo.calls lists the expected calls and their replies',
  }),
  record: action('record', {
    help: 'with --fake: run the real programs, save their replies in foo.calls, and accept the result',
  }),
  shell: maybe('shell COMMAND', parse.commandLine, {
    scope: 'test',
    help: "the shell for scripts that have no #! line, such as 'bash -eu'",
  }),
} satisfies Group;

const surroundings = {
  command: maybe('command PROGRAM', parse.program, {
    short: 'c',
    scope: 'test',
    pathPart: parse.programPath,
    help: 'the program under test: sets $COMMAND',
  }),
  wrap: maybe('wrap COMMAND', parse.commandLine, {
    scope: 'test',
    help: "run the program under test inside this command, such as 'valgrind -q'",
  }),
  against: maybe('against PROGRAM', parse.program, {
    scope: 'test',
    pathPart: parse.programPath,
    help: 'run each test with this reference program too, and compare with its results instead of the golden files',
  }),
  coverage: maybe('coverage DIR', parse.path, {
    scope: 'suite',
    pathPart: parse.wholeValue,
    help: 'collect coverage data in DIR, from gcc, LLVM, Go, Node and Python',
  }),
  env: list<Variable>('env NAME[=VALUE]', parseVariable, {
    scope: 'test',
    help: 'set an environment variable; NAME alone keeps your value under --hermetic',
  }),
  paths: list<string>('path DIR', parse.searchedDirectory, {
    scope: 'test',
    pathPart: parse.wholeValue,
    help: 'put a directory at the front of PATH',
  }),
  hermetic: toggle('hermetic', false, {
    scope: 'test',
    help: 'run in a clean environment, with an empty HOME and TMPDIR',
  }),
  cdDatadir: toggle('cd-datadir', undefined, { scope: 'test', help: 'start scripts in DATADIR' }),
  sharedDatadir: toggle('shared-datadir', false, {
    scope: 'suite',
    help: 'use one DATADIR for all the tests of a suite; implies --serial',
  }),
  tempdir: maybe('tempdir DIR', parse.path, {
    scope: 'suite',
    pathPart: parse.wholeValue,
    help: 'make temporary directories here (default $TMPDIR, or /tmp)',
  }),
} satisfies Group;

const ISOLATED = ['net', 'files'] as const;

const processes = {
  isolate: value<readonly ('net' | 'files')[]>(
    'isolate[=net,files]',
    (text, origin) => (text === '' ? ISOLATED : parse.severalOf(ISOLATED)(text, origin)),
    [],
    {
      scope: 'test',
      choices: ISOLATED,
      help: 'give each test its own network (net), and its own /tmp with other files read-only (files); the default is both',
    },
  ),
  timeoutMs: maybe('timeout DURATION', parse.duration, {
    scope: 'test',
    help: 'stop a script or hook after this long, such as 30, 1.5s or 2m (default 600 seconds; 0 for never); a value over 10s also becomes the limit for each wait in foo.keys',
  }),
  maxOutput: value('max-output SIZE', parse.size, 256 * MIB, {
    scope: 'test',
    help: 'stop a script that prints more than this to stdout or to stderr (default 256M)',
  }),
  failOnLeak: toggle('fail-on-leak', false, { scope: 'test', help: 'fail a test that leaves a process running' }),
  serial: toggle('serial', false, {
    scope: 'test',
    help: "run a suite's tests one at a time; in foo.options, run no other test while foo runs",
  }),
  locks: list<string>('lock NAME', parse.someText, {
    scope: 'test',
    help: 'never run two tests with this lock at the same time',
  }),
} satisfies Group;

const COLOR_CHOICES = ['always', 'never', 'auto'] as const;

const reporting = {
  reports: list<ReportRequest>('report FORMAT[=FILE]', parse.report, {
    scope: 'run',
    pathPart: parse.reportPath,
    choices: parse.FORMAT_NAMES,
    help: `write a report: ${parse.FORMAT_NAMES.join(', ')}`,
  }),
  strict: toggle('strict', false, {
    scope: 'run',
    help: 'exit 1 after a skip, a flaky test or a warning, and accept nothing',
  }),
  shard: maybe('shard I/N', parse.shard, {
    scope: 'command-line',
    help: 'split the tests into N shards, and run only shard I',
  }),
  balance: maybe('balance FILE', parse.path, {
    scope: 'command-line',
    pathPart: parse.wholeValue,
    help: 'with --shard: make the shards take equal time, using the times in this earlier JSON report',
  }),
  merge: action('merge', { help: 'combine the JSON reports of shards; give the reports as the PATHs' }),
  quiet: toggle('quiet', false, { short: 'q', scope: 'run', help: 'print only the FAIL lines and the summary' }),
  color: value('color WHEN', parse.oneOf(COLOR_CHOICES), 'auto', {
    scope: 'run',
    choices: COLOR_CHOICES,
    help: 'always, never or auto (the default: colour on a terminal, unless NO_COLOR is set)',
  }),
  timings: toggle('timings', false, { scope: 'run', help: 'print how long each test and hook took' }),
  output: maybe('output FILE', parse.path, {
    scope: 'run',
    pathPart: parse.wholeValue,
    help: 'write the console report to this file instead of stdout',
  }),
  log: maybe('log FILE|stderr|none', parse.logTarget, {
    scope: 'run',
    pathPart: parse.logPath,
    help: 'also append the report that -v would print to this file',
  }),
} satisfies Group;

const other = {
  defaultConfigs: toggle('default-configs', true, { scope: 'command-line', help: 'ignore .cmdtestrc files' }),
  completion: maybe(`completion ${SHELLS.join('|')}`, parse.oneOf(SHELLS), {
    scope: 'command-line',
    choices: SHELLS,
    help: 'print a completion script for that shell',
  }),
  version: action('version', { help: 'print the version' }),
} satisfies Group;

const ignored = { scope: 'run', legacy: true, help: 'ignored' } as const;

const legacy = {
  logLevel: maybe('log-level LEVEL', parse.anyText, ignored),
  logKeep: maybe('log-keep N', parse.anyText, ignored),
  logMax: maybe('log-max SIZE', parse.anyText, ignored),
  logMode: maybe('log-mode MODE', parse.anyText, ignored),
} satisfies Group;

export const OPTIONS: OptionTable<Settings> = {
  ...everyday,
  ...golden,
  ...varying,
  ...choosing,
  ...marking,
  ...kinds,
  ...surroundings,
  ...processes,
  ...reporting,
  ...other,
  ...legacy,
};

export const GROUPS: Record<string, Record<string, Option<unknown>>> = {
  'Write, run and debug tests': everyday,
  'Deal with the files that a failure leaves': golden,
  'Compare output that varies': varying,
  'Choose which tests run': choosing,
  'Skip, order, vary or retry a test, usually in foo.options': marking,
  'Test a workflow, a terminal program or a server': kinds,
  'Set the program under test and its environment': surroundings,
  'Limit tests and keep them apart': processes,
  'Write reports and run in CI': reporting,
  'Set up cmdtest': other,
  "Keep the original cmdtest's command lines working": legacy,
};
