import { sh } from '../support/sandbox.ts';

/** A script that appends these words to the file `log` in the working directory. */
const logs = (words) => sh(`echo "${words}" >>"$SRCDIR/log"`);
const hello = { 'a.script': sh('echo hello'), 'a.stdout': 'hello\n' };
const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/**
 * Suites that the original and this cmdtest must judge alike. `files` go into the directory `t`, `links` are symlinks
 * there, `args` is the command line (just `t` by default) and `failed` names the tests that must fail.
 */
export const agreed = {
  'matching output': {
    files: {
      ...hello,
      'silent.script': sh('true'),
      'empty.script': sh('true'),
      'empty.stdout': '',
      'empty.stderr': '',
      'both.script': sh('echo out', 'echo err >&2'),
      'both.stdout': 'out\n',
      'both.stderr': 'err\n',
    },
  },
  'wrong stdout': { files: { ...hello, 'b.script': sh('echo new'), 'b.stdout': 'old\n' }, failed: ['b'] },
  'wrong stderr': { files: { 'a.script': sh('echo new >&2'), 'a.stderr': 'old\n' }, failed: ['a'] },
  'output without a golden file': {
    files: { 'out.script': sh('echo x'), 'err.script': sh('echo x >&2') },
    failed: ['err', 'out'],
  },
  'no output, or output on the other stream': {
    files: { 'none.script': sh('true'), 'none.stdout': 'x\n', 'other.script': sh('echo x >&2'), 'other.stdout': 'x\n' },
    failed: ['none', 'other'],
  },
  'differences that are hard to see': {
    files: {
      'bare.script': sh('printf x'),
      'bare.stdout': 'x',
      'crlf.script': sh('echo x'),
      'crlf.stdout': 'x\r\n',
      'newline.script': sh('printf x'),
      'newline.stdout': 'x\n',
      'space.script': sh('echo "x "'),
      'space.stdout': 'x\n',
    },
    failed: ['crlf', 'newline', 'space'],
  },
  'binary data': {
    files: {
      'same.script': sh('cat'),
      'same.stdin': everyByte,
      'same.stdout': everyByte,
      'short.script': sh('cat'),
      'short.stdin': everyByte.subarray(0, 255),
      'short.stdout': everyByte,
    },
    failed: ['short'],
  },
  'input and output larger than a pipe': {
    files: {
      'copied.script': sh('cat'),
      'copied.stdin': 'line\n'.repeat(50_000),
      'copied.stdout': 'line\n'.repeat(50_000),
      'unread.script': sh('true'),
      'unread.stdin': 'line\n'.repeat(50_000),
    },
  },
  'exit codes': {
    files: {
      'expected.script': sh('exit 3'),
      'expected.exit': '3\n',
      'highest.script': sh('exit 255'),
      'highest.exit': '255\n',
      'missed.script': sh('true'),
      'missed.exit': '1\n',
      'no-skip.script': sh('exit 77'),
      'unexpected.script': sh('exit 1'),
    },
    failed: ['missed', 'no-skip', 'unexpected'],
  },
  'spellings of an exit code': {
    files: Object.fromEntries(
      Object.entries({ bare: '3', crlf: '3\r\n', padded: ' 3 \n\n', plus: '+3\n', zero: '03\n' }).flatMap(
        ([name, text]) => [
          [`${name}.script`, sh('exit 3')],
          [`${name}.exit`, text],
        ],
      ),
    ),
  },
  'an empty exit file': {
    files: { 'one.script': sh('exit 1'), 'one.exit': '', 'zero.script': sh('true'), 'zero.exit': '\n' },
    failed: ['one'],
  },
  'death by a signal, and exit 127': {
    files: {
      'expected.script': sh('kill -9 $$'),
      'expected.exit': '-9\n',
      'not-137.script': sh('kill -9 $$'),
      'not-137.exit': '137\n',
      'not-found.script': sh('exit 127'),
      'not-found.exit': '127\n',
      'unexpected.script': sh('kill -15 $$'),
    },
    failed: ['not-137', 'unexpected'],
  },
  'the order of the hooks': {
    files: Object.fromEntries(
      ['setup_once', 'setup', 'a.setup', 'a.script', 'a.teardown', 'b.script', 'teardown', 'teardown_once'].map(
        (name) => [name, logs(`${name} [$TESTNAME]`)],
      ),
    ),
  },
  'teardowns after a failed test': {
    files: { 'a.script': sh('false'), 'a.teardown': logs('a'), teardown: logs('each'), teardown_once: logs('once') },
    failed: ['a'],
  },
  'hooks that print': { files: { ...hello, setup: sh('echo out', 'echo err >&2'), 'a.teardown': sh('echo out') } },
  'fixtures made by the setups': {
    files: {
      setup_once: sh('echo once >"$DATADIR/1"', 'echo "$DATADIR/1" >"$DATADIR/path"'),
      setup: sh('echo each >"$DATADIR/2"'),
      'a.setup': sh('echo own >"$DATADIR/3"'),
      'a.script': sh('cd "$DATADIR"', 'cat "$(cat path)" 2 3'),
      'a.stdout': 'once\neach\nown\n',
    },
  },
  'a failing setup': { files: { ...hello, setup: sh('exit 1') }, aborts: true },
  'a failing setup_once': { files: { ...hello, setup_once: sh('exit 1') }, aborts: true },
  'a failing teardown': { files: { ...hello, 'a.teardown': sh('exit 1') }, aborts: true },
  'a golden file without a script': { files: { ...hello, 'b.stdout': 'x\n' }, aborts: true },
  'a garbled exit file': { files: { ...hello, 'a.exit': 'three\n' }, aborts: true },
  'the environment': {
    files: {
      'a.script': sh('test "$SRCDIR" = "$(pwd -P)" && echo "$0 $# $TESTNAME ${DATADIR##*/}"', 'ls -A "$DATADIR"'),
      'a.stdout': 't/a.script 0 a data\n',
    },
  },
  'the directory spelled ./t/': { args: ['./t/'], files: { 'a.script': logs('$0') } },
  'the order of the tests, and odd names': {
    files: Object.fromEntries(
      ['b', 'B', 'a', 'a-b', 'a.b', 'a b', '10', '9', '_', 'é', 'ｚ', '😀'].map((name) => [
        `${name}.script`,
        logs('$TESTNAME'),
      ]),
    ),
  },
  'files that are no tests': {
    files: {
      ...hello,
      README: 'text',
      'setup.py': sh('exit 1'),
      'setup-build': sh('exit 1'),
      'a.script~': sh('exit 1'),
    },
  },
  'scripts below the suite': { files: { ...hello, 'fixtures/b.script': sh('exit 1') } },
  'symlinked scripts and golden files': {
    files: { shared: sh('echo "${0##*/}"'), text: 'a.script\n' },
    links: { 'a.script': 'shared', 'a.stdout': 'text', 'b.script': 'shared', 'b.stdout': 'text' },
    failed: ['b'],
  },
  'a write to /dev/stderr': { files: { 'a.script': sh('echo x >/dev/stderr'), 'a.stderr': 'x\n' } },
  'stale evidence': { files: { ...hello, 'a.stdout-actual': 'old\n', 'a.stdout-diff': 'old\n' } },
  '-t, with a name and with a glob': {
    args: ['-t', 'a', 't', '--test=c*'],
    files: Object.fromEntries(
      ['setup', 'a.script', 'a.b.script', 'ab.script', 'cd.script'].map((name) => [name, logs('$0')]),
    ),
  },
  'two directories': {
    args: ['t/x', 't/y'],
    files: { 'x/a.script': logs('$0'), 'y/b.script': logs('$0') },
  },
  'the flags that change no verdict': {
    args: '-c echo --timings -k --no-keep --no-default-configs --log=none --log-level=info t'.split(' '),
    files: { ...hello, 'b.script': sh('false') },
    failed: ['b'],
  },
};

/** The deliberate differences, with the exit status of each program. docs/ lists them for people who switch. */
export const deliberate = {
  'each test gets its own DATADIR': {
    files: { 'a.script': sh(': >"$DATADIR/left"'), 'b.script': sh('test -e "$DATADIR/left"') },
    original: 0,
    ours: 1,
  },
  'each directory has its own hooks': {
    args: ['t/x', 't/y'],
    files: { 'x/a.script': sh('test ! -e "$DATADIR/y"'), 'y/b.script': sh('true'), 'y/setup': sh(': >"$DATADIR/y"') },
    original: 1,
    ours: 0,
  },
  'stdin is not inherited': { input: 'typed\n', files: { 'a.script': sh('cat') }, original: 1, ours: 0 },
  "a setup's exit 77 skips": { files: { ...hello, 'a.setup': sh('exit 77') }, original: 1, ours: 0 },
  'finding no tests is an error': { files: { README: 'text' }, original: 0, ours: 2 },
  'a -t that matches nothing is an error': { args: ['-t', 'typo', 't'], files: hello, original: 0, ours: 2 },
  "flags can't be abbreviated": { args: ['--timing', 't'], files: hello, original: 0, ours: 2 },
  'setup-once runs when spelled with a hyphen': {
    files: { 'setup-once': sh(': >"$DATADIR/made"'), 'a.script': sh('test -e "$DATADIR/made"') },
    original: 1,
    ours: 0,
  },
  'a script needs no execute bit and no #! line': { files: { 'a.script': 'true\n' }, original: 1, ours: 0 },
};
