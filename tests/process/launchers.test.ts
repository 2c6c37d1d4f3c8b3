import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cmdtest, allLaunchers, needs, sandbox, sh } from '../support/sandbox.ts';
import { unprivileged } from '../support/unprivileged.ts';

/** A script that appends its own path and TESTNAME to the file `log`, and then runs these lines. */
const logged = (...lines) => sh('echo "$0 [$TESTNAME]" >>"$SRCDIR/log"', ...lines);
const log = (box) => box.read('log').trimEnd().split('\n');

describe.each(allLaunchers)('with the %s launcher', (launcher) => {
  /** Runs suites whose own golden files and exit codes are the assertions. */
  async function expectAllPass(box, args, count, options = {}) {
    const result = await box.run(args, { launcher, ...options });
    expect(result).toMatchObject({ stdout: `${count}/${count} tests OK, 0 failures\n`, stderr: '', code: 0 });
  }

  test("scripts get the documented variables, and the caller's environment and directory", async () => {
    const variables = ['SRCDIR', 'SUITEDIR', 'TESTNAME', 'JOBSLOT', 'COMMAND', 'INHERITED', 'EMPTY', 'DATADIR'];
    const box = sandbox({
      'real/': '',
      't/é 1.script': sh('{', ...variables.map((name) => `echo "\${${name}-unset}"`), 'pwd -P', 'echo "$0"', '} >log'),
      't/marked.script': sh('test -n "$CMDTEST_ID" && test -d "$COMMONDIR"'),
    });
    fs.symlinkSync('real', box.path('link'));
    const env = { INHERITED: 'a=b ü', EMPTY: '', TESTNAME: 'outer', DATADIR: '/outer' };
    await expectAllPass(box, ['-c', './tool', '--tempdir', 'link', './t'], 2, { env });

    const datadir = log(box)[variables.indexOf('DATADIR')];
    expect(log(box)).toEqual([
      ...[box.dir, box.path('t'), 'é 1', '1', box.path('tool'), 'a=b ü', '', datadir],
      ...[box.dir, './t/é 1.script'],
    ]);
    expect(datadir.startsWith(box.path('real/')) && datadir.endsWith('/data'), datadir).toBe(true);
    expect(box.list('real')).toEqual([]);
  });

  test('a script starts and ends as it would without cmdtest', async (context) => {
    needs(context, 'perl', 'bash');
    const box = sandbox({
      't/blocking.script': 'perl -MFcntl -e "exit !!(fcntl(STDIN, F_GETFL, 0) & O_NONBLOCK)"',
      't/bytes.script': 'printf %s "$LATIN"',
      't/bytes.stdout': Buffer.from('caf\xe9\n\n', 'latin1'),
      't/hang-up.script': 'kill -HUP "$PPID"',
      't/real-time.script': 'echo dying; kill -40 $$',
      't/real-time.stdout': 'dying\n',
      't/real-time.exit': '-40',
    });
    const line = `LATIN=$'caf\\351\\n\\n' nohup "$0" t`;
    await expectAllPass(box, ['-c', line, cmdtest], 4, { program: 'bash' });
  });

  test('what the system would not run is not run in some other way', async () => {
    const box = sandbox({ 't/binary.script': 'exit 0\0\n', 't/bare.script': Buffer.from('#!sh\ntrue\n') });
    fs.chmodSync(box.path('t/binary.script'), 0o755);
    expect((await box.run(['t', '-q'], { launcher })).stdout.split('\n')).toEqual([
      'FAIL: bare: t/bare.script: its #! line names sh, which does not exist',
      'FAIL: binary: cannot run t/binary.script: it is not a program that this system can run',
      '0/2 tests OK, 2 failures',
      '',
    ]);
  });

  test('hooks run in order, and belong to their own suite', async () => {
    const order = [
      'x/setup-once []',
      ...['x/setup [a]', 'x/a.setup [a]', 'x/a.script [a]', 'x/a.teardown [a]', 'x/teardown [a]'],
      ...['x/setup [b]', 'x/b.script [b]', 'x/teardown [b]'],
      'x/teardown-once []',
      ...['y/setup_once []', 'y/c.script [c]', 'y/teardown_once []'],
    ];
    const box = sandbox(Object.fromEntries(order.map((line) => [line.split(' ')[0], logged()])));
    await expectAllPass(box, ['x', 'y'], 3);
    expect(log(box)).toEqual(order);
  });

  test('a failing hook fails its test, and the teardowns still run', async () => {
    const box = sandbox({
      't/setup': sh('test "$TESTNAME" != a || { echo "no database" >&2; exit 4; }'),
      't/teardown': logged(),
      't/a.setup': logged(),
      't/a.script': logged(),
      't/b.setup': sh('exit 5'),
      't/b.script': logged(),
      't/b.teardown': logged(),
      't/c.script': logged('exit 3'),
      't/c.teardown': sh('exit 6'),
      't/d.setup': sh('echo looking', 'echo "no network"', 'exit 77'),
      't/d.script': logged(),
      't/e.script': logged(),
    });
    const { code, stdout } = await box.run(['t'], { launcher });
    expect(stdout).toMatch(/^FAIL: a: setup failed with exit code 4.*\n.*no database\n/m);
    expect(stdout).toMatch(/^FAIL: b: (b\.)?setup failed with exit code 5/m);
    expect(stdout).toMatch(/^FAIL: c: got exit code 3, expected 0$/m);
    expect(stdout).toMatch(/^FAIL: c: (c\.)?teardown failed with exit code 6/m);
    expect(stdout).toMatch(/^SKIP: d: no network$/m);
    expect(stdout).toMatch(/^1\/5 tests OK, 3 failures, 1 skipped$/m);
    expect(code).toBe(1);
    expect(log(box)).toEqual([
      't/teardown [a]',
      ...['t/b.teardown [b]', 't/teardown [b]'],
      ...['t/c.script [c]', 't/teardown [c]'],
      't/teardown [d]',
      ...['t/e.script [e]', 't/teardown [e]'],
    ]);
  });

  test('a failing once hook is reported once, and other suites still run', async () => {
    const box = sandbox({
      'x/setup-once': sh('exit 4'),
      'x/a.script': logged(),
      'x/b.script': logged(),
      'x/teardown-once': logged(),
      'y/setup-once': sh('echo "no network"', 'exit 77'),
      'y/a.script': logged(),
      'z/a.script': logged(),
      'z/teardown-once': sh('exit 5'),
    });
    const { code, stdout } = await box.run(['x', 'y', 'z'], { launcher });
    expect(stdout.match(/^FAIL: .*/gm)).toEqual([
      expect.stringContaining('setup-once failed with exit code 4'),
      expect.stringContaining('teardown-once failed with exit code 5'),
    ]);
    expect(stdout).toMatch(/^1\/4 tests OK, 3 failures, 1 skipped$/m);
    expect([code, log(box)]).toEqual([1, ['x/teardown-once []', 'z/a.script [a]']]);
    expect(fs.readdirSync(box.tmp)).toEqual([]);
  });

  test('the streams are real pipes, and stdin is foo.stdin or nothing', async () => {
    const box = sandbox({
      't/pipes.script': sh('test -p /dev/stdout && test -p /dev/stderr'),
      't/reopened.script': sh('for n in 1 2; do echo "out $n" >/dev/stdout; echo "err $n" >/dev/stderr; done'),
      't/reopened.stdout': 'out 1\nout 2\n',
      't/reopened.stderr': 'err 1\nerr 2\n',
      't/both-full.script': sh('cat t/both-full.stderr >&2', 'cat t/both-full.stdout'),
      't/both-full.stdout': 'out\n'.repeat(100_000),
      't/both-full.stderr': 'err\n'.repeat(100_000),
      't/closed.script': sh('exec >&- 2>&-', 'exit 3'),
      't/closed.exit': '3\n',
      't/given.setup': sh('test -z "$(cat)"'),
      't/given.script': sh('cat /dev/stdin'),
      't/given.stdin': 'given\n',
      't/given.stdout': 'given\n',
      't/none.script': sh('cat'),
      // Node ignores SIGPIPE. If scripts inherited that, `yes` would complain of a broken pipe.
      't/sigpipe.script': sh('yes | head -n 1'),
      't/sigpipe.stdout': 'y\n',
    });
    await expectAllPass(box, ['t'], 7, { input: 'typed at cmdtest\n' });
  });

  test('a script needs neither the execute bit nor a #! line', async () => {
    const box = sandbox({
      't/argument.script': Buffer.from('#!/bin/sh -e\nfalse\necho unreachable\n'),
      't/argument.exit': '1\n',
      't/env.script': Buffer.from('#!/usr/bin/env cat\n'),
      't/env.stdout': '#!/usr/bin/env cat\n',
      't/empty.script': '',
      't/executable.script': 'false\necho "$0"\n',
      't/executable.stdout': 't/executable.script\n',
      't/hook.setup': 'false\ntrue\n',
      't/hook.script': 'true\n',
      't/plain.script': 'false\necho "$0"\n',
      't/plain.stdout': 't/plain.script\n',
    });
    fs.chmodSync(box.path('t/executable.script'), 0o755);
    const { stdout } = await box.run(['t'], { launcher });
    // Only hooks run under `sh -e`.
    expect(stdout.match(/^FAIL: .*/gm)).toEqual([
      expect.stringMatching(/^FAIL: hook: .*setup failed with exit code 1/),
    ]);
    expect(stdout).toMatch(/^5\/6 tests OK, 1 failures$/m);
  });

  test('each DATADIR is a private copy of what setup-once left, at the same path', async () => {
    const checkAndSpoil = sh(
      'set -e',
      'cd "$DATADIR"',
      'test "$(echo $(ls -A))" = "dir fifo link old path tool"',
      'test "$(cat path)" = "$DATADIR"',
      'test "$(cat dir/file)" = fresh',
      'test "$(readlink link)" = dir/file',
      'test -x tool',
      'test -p fifo',
      'test -z "$(find old -newer "$COMMONDIR/2001")"',
      'echo spoiled >dir/file; : >extra; rm tool',
      'echo "$TESTNAME" >>"$COMMONDIR/seen"',
    );
    const box = sandbox({
      't/setup-once': sh(
        'set -e',
        'cd "$DATADIR"',
        'mkdir dir; echo fresh >dir/file; ln -s dir/file link; mkfifo fifo; : >tool; chmod +x tool',
        'touch -t 200001010000 old; touch -t 200101010000 "$COMMONDIR/2001"',
        'echo "$DATADIR" >path',
      ),
      't/a.script': checkAndSpoil,
      't/b.script': checkAndSpoil,
      't/teardown-once': sh('cat "$DATADIR/dir/file" "$COMMONDIR/seen" >log'),
      'u/empty.script': sh('ls -A "$DATADIR"', 'ls -A "$COMMONDIR"'),
      'u/named.script': sh('echo "$DATADIR/a:$DATADIR"', 'echo "$DATADIR" >&2'),
      'u/named.stdout': '$DATADIR/a:$DATADIR\n',
      'u/named.stderr': '$DATADIR\n',
    });
    await expectAllPass(box, ['t', 'u'], 4);
    expect(log(box)).toEqual(['fresh', 'a', 'b']);
  });

  test('--cd-datadir starts scripts in DATADIR', async () => {
    const box = sandbox({
      't/setup': sh(': >made'),
      't/a.script': sh('pwd -P', 'ls', 'cat', 'test -f "$0"'),
      't/a.stdin': 'input\n',
      't/a.stdout': '$DATADIR\nmade\ninput\n',
    });
    await expectAllPass(box, ['--cd-datadir', 't'], 1);
  });

  test('clean-up copes with whatever a test does to DATADIR, and follows no symlink', async () => {
    const fresh = (...lines) => sh('set -e', 'test -w "$DATADIR"', 'ls -A "$DATADIR"', ...lines);
    const box = sandbox({
      'precious/file': 'kept\n',
      't/1-closed.script': fresh('cd "$DATADIR"', 'mkdir -p a/b', ': >a/b/c', 'chmod 0 a/b', 'chmod 500 a .'),
      't/2-link.script': fresh('ln -s "$SRCDIR/precious" "$DATADIR/link"'),
      't/3-read-only.script': fresh('chmod 500 "$DATADIR"'),
      't/4-removed.script': fresh('rmdir "$DATADIR"'),
      't/5-replaced.script': fresh('rmdir "$DATADIR"', 'ln -s "$SRCDIR/precious" "$DATADIR"'),
      't/6-not-utf8.script': fresh('touch "$DATADIR/$(printf \'\\377\')" 2>/dev/null || true'),
      't/7-last.script': fresh(),
    });
    await expectAllPass(box, ['t'], 7, unprivileged(box));
    expect([box.read('precious/file'), fs.readdirSync(box.tmp)]).toEqual(['kept\n', []]);
  });

  test('-k keeps the DATADIR of a failed test only', async () => {
    const box = sandbox({
      't/fails.script': sh(': >"$DATADIR/from-fails"', 'false'),
      't/passes.script': sh(': >"$DATADIR/from-passes"'),
    });
    const { stdout } = await box.run(['-k', 't'], { launcher });
    const area = stdout.match(/^Test work area: (.*)$/m)?.[1];
    const marks = (dir) => fs.readdirSync(dir, { recursive: true }).filter((path) => path.includes('from-'));
    expect(marks(area)).toEqual([expect.stringMatching(/from-fails$/)]);
    expect(marks(box.tmp).map((path) => join(box.tmp, path))).toEqual([join(area, marks(area)[0])]);
  });
});

test.runIf(allLaunchers.includes('native'))(
  'native: a high descriptor of the caller does not reach a script',
  async (context) => {
    needs(context, 'bash');
    const box = sandbox({ 't/a.script': sh('test ! -e /dev/fd/40') });
    expect(
      (await box.run(['-c', 'exec "$0" t 40</dev/null', cmdtest], { program: 'bash', launcher: 'native' })).code,
    ).toBe(0);
  },
);
