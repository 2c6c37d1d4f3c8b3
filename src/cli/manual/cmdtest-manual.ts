import { GROUPS, OPTIONS } from '../options/table.ts';
import { EXIT_STATUSES, type Manual } from './manual.ts';

const EVERYDAY = ['accept', 'review', 'new', 'tests', 'failed', 'jobs', 'watch', 'debug', 'keep', 'verbose'] as const;

export const CMDTEST_MANUAL: Manual = {
  program: 'cmdtest',
  purpose: 'test command-line programs from the outside',
  operands: '[PATH...]',
  introduction: `Runs each foo.script under the PATHs (default: tests), and compares what it does
with the files beside it: foo.stdout, foo.stderr and foo.exit. A missing one
means no output and exit code 0. A PATH is a directory, or one test as dir/foo.`,
  short: {
    glossaries: {
      "A test's files (only foo.script is needed)": {
        'foo.script': 'the test; $DATADIR is a fresh directory for it',
        'foo.stdin': 'its input',
        'foo.stdout, foo.stderr': 'the expected output',
        'foo.exit': 'the expected exit code',
        'foo.before/, foo.after/': "$DATADIR's files at the start, and at the end",
        'foo.options, .cmdtestrc': 'long flags, one per line, for foo or a directory',
      },
      'Hooks (optional scripts beside the tests)': {
        'setup-once': 'before the first test of the directory',
        'setup, foo.setup': 'before each test, and before foo',
        'foo.teardown, teardown': 'after foo, and after each test, even if it failed',
        'teardown-once': 'after the last test',
      },
    },
    options: EVERYDAY.map((key) => OPTIONS[key]),
  },
  groups: GROUPS,
  glossaries: {
    Files: {
      'foo.script': 'the test: any executable, or a shell script',
      'foo.stdin': 'its standard input; otherwise /dev/null',
      'foo.stdout, foo.stderr, foo.exit': 'the expected output, byte for byte, and the expected exit code',
      'foo.stdout-pattern, foo.stderr-pattern':
        'expected output in which {{REGEX}} matches within a line, and a line of just ... matches any lines',
      'foo.calls': 'under --fake, a "$ " line for each expected call, followed by its reply',
      'foo.keys':
        'under --tty, what to do, one action per line: wait, type, enter, press, click, signal, snap or resize',
      'foo.verify':
        'a script that judges the result, with stdout as its input and ACTUAL_STDOUT, ACTUAL_STDERR and ACTUAL_EXIT set',
      'foo.before/, foo.after/': 'the files that DATADIR starts with, and those that it must hold when the script ends',
      'setup-once, setup, foo.setup': 'run before the suite, before each test and before foo; exit code 77 means skip',
      'foo.teardown, teardown, teardown-once': 'run afterwards, whatever happened',
      '.cmdtestrc, foo.options': 'long flags, one per line, for a directory and for one test',
      'foo.stdout-actual, foo.stdout-diff': 'what a failure leaves; renaming X-actual to X accepts it',
      'args, stdin, stdout, stderr, exit, verify':
        'in a directory without scripts, these files form a test of the --command program; for several tests, add -NAME to each name, as in args-NAME',
    },
    Environment: {
      DATADIR: 'a fresh directory for the test; in output its path becomes $DATADIR',
      'SRCDIR, SUITEDIR': "where cmdtest was started, and the suite's directory",
      TESTNAME: "the test's name; empty in setup-once and teardown-once",
      COMMONDIR: "a directory that the suite's tests and hooks share",
      JOBSLOT: 'a number from 1 that no other running test has',
      'COMMAND, VARIANT': 'from --command and --variant',
      PORT: 'under --server, a free port on loopback',
      CMDTEST_ENV:
        'a file to which a setup can append NAME=VALUE lines, to set variables for everything that runs after it',
      CMDTEST_ID: "marks the test's processes, so that none is left behind",
      CMDTEST_LAUNCHER: 'set it to native or portable to choose how cmdtest starts scripts',
      'NO_COLOR, FORCE_COLOR': 'set one to turn colour off or on',
    },
    'Exit status': EXIT_STATUSES,
  },
  seeAlso: 'cmdtest-doc(1), which runs the tests that are written in documents.',
};
