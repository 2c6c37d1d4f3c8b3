import { DIALECT_NAMES, SESSION_DIALECTS, type DialectName, type SessionDialect } from '../../documents/dialects.ts';
import type { ReaderSettings } from '../../documents/reader.ts';
import { action, list, maybe, value, type Option, type OptionTable } from '../options/option.ts';
import type { Settings } from '../options/settings.ts';
import { OPTIONS } from '../options/table.ts';
import * as parse from '../options/values.ts';

// Every option of cmdtest-doc. Those that it shares with cmdtest are handed on to the run, under the same keys.

const SHARED = {
  everyday: ['tests', 'jobs', 'list', 'keep', 'verbose', 'help'],
  choosing: ['except', 'failed', 'failFast', 'shuffle', 'shard', 'allowEmpty', 'retries'],
  surroundings: [
    'command',
    'env',
    'paths',
    'cdDatadir',
    'tempdir',
    'timeoutMs',
    'maxOutput',
    'failOnLeak',
    'isolate',
    'serial',
  ],
  sessions: ['accept', 'review', 'masks', 'replacements', 'filter', 'ignore', 'tolerance', 'repeat', 'tty'],
  reporting: ['reports', 'strict', 'quiet', 'color', 'timings', 'output', 'log', 'completion', 'version'],
} as const;

type SharedKey = (typeof SHARED)[keyof typeof SHARED][number];

export interface DocSettings extends Pick<Settings, SharedKey>, Omit<ReaderSettings, 'snapshotDirectory'> {
  readonly explain: boolean;
  readonly into: string | undefined;
  readonly render: string | undefined;
  readonly date: string | undefined;
  readonly dialect: DialectName | SessionDialect | undefined;
  readonly fences: readonly string[];
  readonly indent: number;
  readonly preserveEnv: boolean;
  readonly stepFiles: readonly string[];
  readonly excludedFiles: readonly string[];
  readonly reference: string | undefined;
  readonly scenarios: readonly string[];
  readonly snapshot: boolean;
  readonly stopOnFirstFail: boolean;
  readonly noAct: boolean;
  readonly yes: boolean;
}

type Group = Partial<OptionTable<DocSettings>>;

function shared<const K extends SharedKey>(keys: readonly K[]): Pick<OptionTable<Settings>, K> {
  return Object.fromEntries(keys.map((key) => [key, OPTIONS[key]])) as Pick<OptionTable<Settings>, K>;
}

const scope = 'command-line';

const DIALECTS = [...SESSION_DIALECTS, ...DIALECT_NAMES];

const everyday = {
  explain: action('explain', { help: 'show how each step was understood, and run nothing' }),
  into: maybe('into DIR', parse.someText, {
    scope,
    help: 'convert the documents to a test directory for cmdtest, and run nothing',
  }),
  render: maybe('render FILE', parse.someText, { scope, help: 'typeset the documents and their results as HTML' }),
  date: maybe('date TEXT', parse.someText, { scope, help: 'with --render: the date to show if a document has none' }),
  stepFiles: list<string>('steps FILE', parse.someText, {
    scope,
    help: 'load your own steps: each is a line such as IMPLEMENTS GIVEN REGEX, followed by shell code',
  }),
  dialect: maybe('dialect NAME', parse.oneOf(DIALECTS), {
    scope,
    choices: DIALECTS,
    help: `read the documents as one of: ${DIALECTS.join(', ')}`,
  }),
  ...shared(SHARED.everyday),
  list: action('list', { help: 'print one line for each selected scenario, and run nothing' }),
} satisfies Group;

const choosing = {
  excludedFiles: list<string>('exclude GLOB', parse.someText, {
    scope,
    help: 'when searching a DIR, skip files and directories with this name or path',
  }),
  ...shared(SHARED.choosing),
} satisfies Group;

const sessions = {
  ...shared(SHARED.sessions),
  fences: list<string>('fence NAME,...', parse.fenceNames, {
    scope,
    help: 'also run the code blocks marked NAME, such as bash; this also allows other prompts, and blocks inside admonitions and <details>',
  }),
  indent: value('indent N', parse.wholeNumber(1), 2, {
    scope,
    help: "how many spaces cram's commands are indented by (default 2)",
  }),
  preserveEnv: action('preserve-env', {
    short: 'E',
    help: 'leave the locale, TZ and COLUMNS of a cram file as they are',
  }),
} satisfies Group;

const b2bt = {
  reference: maybe('against PROGRAM', parse.program, {
    scope,
    help: 'the program to compare the -c program with (default: the one that the suite names, found on PATH)',
  }),
} satisfies Group;

const yarn = {
  shellLibraries: list<string>('shell-library FILE', parse.someText, {
    short: 's',
    scope,
    help: 'load this shell file before the code of each step',
  }),
  shell: value('shell PROGRAM', parse.program, '/bin/sh', {
    scope,
    help: 'the shell that runs the code of a step (default /bin/sh)',
  }),
  shellArguments: list<string>('shell-arg WORD', parse.anyText, {
    scope,
    help: "an argument for that shell (default -xeu; '' for none)",
  }),
  scenarios: list<string>('run TITLE', parse.someText, {
    short: 'r',
    scope,
    help: 'run only this scenario; case and spacing do not matter',
  }),
  requireAssumptions: action('require-assumptions', { help: 'fail a scenario whose ASSUMING step fails' }),
  allowMissingSteps: action('allow-missing-steps', { help: 'skip a scenario with a step that nothing implements' }),
  snapshot: action('snapshot', { help: 'keep a copy of DATADIR after each step, under --tempdir' }),
  stopOnFirstFail: action('stop-on-first-fail', { legacy: true, help: 'the same as --fail-fast' }),
  noAct: action('no-act', { short: 'n', help: 'check the documents, and skip every scenario' }),
} satisfies Group;

const bbt = {
  exactMatch: action('exact_match', { help: 'compare exactly, including case, white space and blank lines' }),
  ignoreCasing: action('ignore_casing', { help: 'with --exact_match: still ignore case' }),
  ignoreWhitespaces: action('ignore_whitespaces', { help: 'with --exact_match: still ignore white space' }),
  ignoreBlankLines: action('ignore_blank_lines', { help: 'with --exact_match: still ignore blank lines' }),
  cleanup: action('cleanup', { help: 'after each document, remove what its Given steps created' }),
  yes: action('yes', { help: 'let steps overwrite and delete files that were there before the run' }),
  excludedSteps: list<string>('exclude-step TEXT', parse.someText, {
    scope,
    help: 'leave out the steps, scenarios and features that mention TEXT',
  }),
  selectedSteps: list<string>('select TEXT', parse.someText, {
    scope,
    help: 'run only the steps, scenarios and features that mention TEXT',
  }),
  includedSteps: list<string>('include TEXT', parse.someText, {
    scope,
    help: 'run those that mention TEXT, even if another flag left them out',
  }),
} satisfies Group;

const bddMarkdown = {
  context: maybe('context FILE', parse.someText, {
    scope,
    help: 'a file with the JSON object that $CONTEXT starts with',
  }),
  soonMs: value('eventually DURATION', parse.duration, 30_000, {
    scope,
    help: 'how long to keep trying a Soon step (default 30 seconds)',
  }),
} satisfies Group;

const [surroundings, reporting] = [shared(SHARED.surroundings), shared(SHARED.reporting)];

export const DOC_OPTIONS: OptionTable<DocSettings> = {
  ...everyday,
  ...choosing,
  ...surroundings,
  ...reporting,
  ...sessions,
  ...b2bt,
  ...yarn,
  ...bbt,
  ...bddMarkdown,
};

export const DOC_GROUPS: Record<string, Record<string, Option<unknown>>> = {
  'Run, explain and export documents': everyday,
  'Choose which scenarios run': choosing,
  'Set what a scenario runs in': surroundings,
  'Check and update cram files and console blocks': sessions,
  'Run b2bt suites': b2bt,
  'Run yarn (--shell also applies to --steps, cram files and console blocks)': yarn,
  'Run bbt documents': bbt,
  'Run bdd-markdown features': bddMarkdown,
  'Write reports, and set up cmdtest-doc': reporting,
};

/** Whether cmdtest has the same option, with the same meaning. */
export function isShared(key: string): boolean {
  return Object.values<readonly string[]>(SHARED).some((keys) => keys.includes(key));
}

/** Whether an option only applies to cram files and console blocks, which hold their expected output. */
export function isForSessions(key: string): boolean {
  return (SHARED.sessions as readonly string[]).includes(key);
}
