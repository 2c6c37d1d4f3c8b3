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
    help: 'make the new output the expected output; with IDs, only those changes',
  }),
  review: action('review', { help: 'show each difference, and ask whether to accept it' }),
  new: maybe('new DIR/NAME', parse.someText, {
    scope: 'command-line',
    help: 'write a new test; with -- COMMAND..., record it too',
  }),
  tests: list<string>('test GLOB', parse.someText, {
    short: 't',
    scope: 'command-line',
    help: 'run only the tests with this name or id, or with tag:NAME',
  }),
  jobs: value('jobs N|auto', parse.jobs, 1, {
    short: 'j',
    scope: 'suite',
    choices: ['auto'],
    help: 'run this many tests at once (default 1)',
  }),
  watch: action('watch', { help: 'run again whenever a file changes' }),
  debug: action('debug', { help: "open your shell in the place of one test's script" }),
  keep: toggle('keep', false, { short: 'k', scope: 'test', help: 'keep the DATADIR of each failed test' }),
  verbose: toggle('verbose', false, {
    short: 'v',
    scope: 'run',
    help: 'list each test with its time, and show diffs whole',
  }),
  help: action('help', { short: 'h', help: '-h shows the everyday flags, --help all by task' }),
} satisfies Group;

const golden = {
  run: toggle('run', true, {
    scope: 'command-line',
    help: 'with --accept: take the -actual files on disk, and run nothing',
  }),
  clean: action('clean', { help: 'remove all -actual and -diff files under the PATHs' }),
} satisfies Group;

const FORMATS = Object.keys(DATA_FORMATS) as DataFormat[];

const IGNORABLE = [...TOLERANCES, ...OTHER_IGNORABLES] as const;

const varying = {
  repeat: value('repeat N', parse.wholeNumber(1), 1, {
    scope: 'test',
    help: 'run each test N times; with cmdtest --accept, learn wildcards for what varies',
  }),
  masks: list<Mask>('mask KIND,...', parseMasks, {
    scope: 'test',
    choices: MASK_KINDS,
    help: `put names in the place of what varies: ${MASK_KINDS.join(', ')}, a kind of your own as NAME=REGEX, or data at a path such as .items[].id`,
  }),
  replacements: list<Substitution>('replace s/REGEX/TEXT/', parseSubstitution, {
    scope: 'test',
    help: 'rewrite each line of the output before comparing',
  }),
  filter: maybe('filter COMMAND', parse.someText, { scope: 'test', help: 'pass the output through a shell command' }),
  ignore: list<Ignorable>('ignore WHAT,...', parse.severalOf(IGNORABLE), {
    scope: 'test',
    choices: IGNORABLE,
    help: `tolerate differences in: ${TOLERANCES.join(', ')}, with --against files, and with --fake call-order and call-count`,
  }),
  ignoredFiles: list<string>('ignore-file GLOB', parse.treeGlob, {
    scope: 'test',
    help: 'leave this name or path out of a tree',
  }),
  tolerance: maybe('tolerance NUMBER', parse.tolerance, {
    scope: 'test',
    help: 'let numbers differ by this much, as in 1e-6; relative above 1',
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
    help: 'look for suites below suites; --no-recursive: do not, and do not warn',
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
    help: 'the test is known to fail; passing is a failure',
  }),
  only: toggle('only', false, { scope: 'test', help: 'skip the tests without this mark; an error where CI is set' }),
  tags: list<string>('tag NAME', parse.tag, {
    scope: 'test',
    help: 'in options files only: mark the test for -t tag:NAME',
  }),
  needs: list<Need>('needs NAME', parse.need, {
    scope: 'test',
    pathPart: parse.wholeValue,
    help: 'run after that test or suite, and only if it passed',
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
    help: 'read foo.stdout@NAME, where it exists, in place of foo.stdout; NAME defaults to linux, darwin, ...',
  }),
  each: list<string>('each GLOB', parse.eachGlob, {
    scope: 'script',
    help: 'one test for each matching file, or with a final / each directory, which the script gets as $1',
  }),
  golden: maybe('golden EXT', parse.goldenExtension, {
    scope: 'test',
    help: "with --each: an input's stdout is in NAME.EXT, its stderr in NAME.EXT.stderr; an EXT that starts with _ or - gets no dot",
  }),
  retries: value('retries N', parse.wholeNumber(0), 0, {
    scope: 'test',
    help: 'run a failed test again; a later pass counts as flaky',
  }),
  eventuallyMs: value('eventually DURATION', parse.duration, 0, {
    scope: 'test',
    help: 'repeat only the script until it passes, for that long',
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
    help: 'run the script on a terminal, press foo.keys, and record the screen',
  }),
  server: maybe('server COMMAND', parse.someText, {
    scope: 'test',
    help: 'run this shell command, which listens on $PORT, beside the script',
  }),
  fakes: list<Fake>('fake NAME[=PROGRAM],...', parse.fakes, {
    scope: 'test',
    pathPart: parse.fakePath,
    help: 'put a stand-in for this command on PATH; foo.calls has its calls and replies',
  }),
  record: action('record', { help: 'send the faked commands to the real programs, and accept the result' }),
  shell: maybe('shell COMMAND', parse.commandLine, {
    scope: 'test',
    help: "run scripts that have no #! line with this, as in 'bash -eu'",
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
    help: "run $COMMAND under this, as in 'valgrind -q'",
  }),
  against: maybe('against PROGRAM', parse.program, {
    scope: 'test',
    pathPart: parse.programPath,
    help: 'expect what this program does, instead of golden files',
  }),
  coverage: maybe('coverage DIR', parse.path, {
    scope: 'suite',
    pathPart: parse.wholeValue,
    help: 'collect the coverage data of gcc, LLVM, Go, Node and Python here',
  }),
  env: list<Variable>('env NAME[=VALUE]', parseVariable, {
    scope: 'test',
    help: 'set a variable, or pass one through --hermetic',
  }),
  paths: list<string>('path DIR', parse.searchedDirectory, {
    scope: 'test',
    pathPart: parse.wholeValue,
    help: 'put a directory at the front of PATH',
  }),
  hermetic: toggle('hermetic', false, { scope: 'test', help: 'a clean environment, with an empty HOME and TMPDIR' }),
  cdDatadir: toggle('cd-datadir', undefined, { scope: 'test', help: 'start scripts in DATADIR' }),
  sharedDatadir: toggle('shared-datadir', false, {
    scope: 'suite',
    help: 'one DATADIR for all the tests of a suite; implies --serial',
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
      help: 'give each test its own network, and its own /tmp with the rest read-only',
    },
  ),
  timeoutMs: maybe('timeout DURATION', parse.duration, {
    scope: 'test',
    help: 'stop a script or hook after 30, 1.5s, 2m (default 600; 0 for never); if set to over 10 s, also the limit of a wait in foo.keys',
  }),
  maxOutput: value('max-output SIZE', parse.size, 256 * MIB, {
    scope: 'test',
    help: 'stop a script that prints more to one stream (default 256M)',
  }),
  failOnLeak: toggle('fail-on-leak', false, { scope: 'test', help: 'fail a test that leaves a process running' }),
  serial: toggle('serial', false, {
    scope: 'test',
    help: 'no two tests of a suite at once; in foo.options, nothing beside foo',
  }),
  locks: list<string>('lock NAME', parse.someText, { scope: 'test', help: 'no two holders of this lock at once' }),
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
  shard: maybe('shard I/N', parse.shard, { scope: 'command-line', help: 'run share I of N, for one machine of many' }),
  balance: maybe('balance FILE', parse.path, {
    scope: 'command-line',
    pathPart: parse.wholeValue,
    help: 'with --shard: cut shares of equal time, by this earlier JSON report',
  }),
  merge: action('merge', { help: "join the shards' JSON reports, given as the PATHs" }),
  quiet: toggle('quiet', false, { short: 'q', scope: 'run', help: 'print only the FAIL lines and the summary' }),
  color: value('color WHEN', parse.oneOf(COLOR_CHOICES), 'auto', {
    scope: 'run',
    choices: COLOR_CHOICES,
    help: 'always, never or auto (default: on a terminal, unless NO_COLOR is set)',
  }),
  timings: toggle('timings', false, { scope: 'run', help: 'print how long each test and hook took' }),
  output: maybe('output FILE', parse.path, {
    scope: 'run',
    pathPart: parse.wholeValue,
    help: 'write the console report to this file instead',
  }),
  log: maybe('log FILE|stderr|none', parse.logTarget, {
    scope: 'run',
    pathPart: parse.logPath,
    help: 'also add the -v report to this file',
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
  'Skip, order, multiply or retry a test, usually in foo.options': marking,
  'Test a workflow, a terminal program or a server': kinds,
  'Set the program under test and its environment': surroundings,
  'Limit tests and keep them apart': processes,
  'Write reports and run in CI': reporting,
  'Set up cmdtest': other,
  "Keep the original cmdtest's command lines working": legacy,
};
