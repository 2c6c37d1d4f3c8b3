import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { isRunning } from '../../support/processes.ts';
import { launchers, needs, root, sandbox, sh, until } from '../../support/sandbox.ts';
import { unprivileged } from '../../support/unprivileged.ts';

/** Holds a fixed port until its partner has it too. */
const fixedPort = (own, other) => `exec perl -MIO::Socket -e '
  $socket = IO::Socket::INET->new(LocalAddr => "127.0.0.1:28471", Listen => 1) or die "$!\\n";
  mkdir "$ENV{COMMONDIR}/${own}"; select undef, undef, undef, 0.02 until -e "$ENV{COMMONDIR}/${other}"'`;

describe.for([
  [launchers[0], 'a user who is not root'],
  [launchers.at(-1), 'the user who runs the tests'],
])('%s, as %s', ([launcher, user]) => {
  test('each test has a network, a /tmp and processes of its own', async (context) => {
    needs(context, 'bwrap', 'nsenter', 'perl', 'setsid');
    const box = sandbox({
      't/.cmdtestrc': '--isolate\n--timeout 40\n',
      't/setup-once': 'mktemp >made; echo "MADE=$(cat made)" >>"$CMDTEST_ENV"',
      't/once.script': 'cat "$MADE"',
      't/a.script': fixedPort('a', 'b'),
      't/b.script': fixedPort('b', 'a'),
      't/tmp.setup': 'echo shared >/tmp/own; echo A=1 >>"$CMDTEST_ENV"',
      't/tmp.script': 'cat /tmp/own; echo "$A"; mktemp >/dev/null; cat >/dev/stderr',
      't/tmp.stdin': 'input\n',
      't/tmp.stdout': 'shared\n1\n',
      't/tmp.stderr': 'input\n',
      't/tmp.verify': 'grep -q shared "$ACTUAL_STDOUT"',
      't/tree.script': 'echo made >file',
      't/tree.options': '--transcript',
      't/tree.stdout': '$ echo made >file\n',
      't/tree.after/file': 'made\n',
      't/server.options': `--server exec perl -MIO::Socket -e '$s = IO::Socket::INET->new(LocalAddr => "127.0.0.1:$ENV{PORT}", Listen => 1); print { $s->accept } "hello\\n" while 1'`,
      't/server.script': `perl -MIO::Socket -e 'print scalar readline IO::Socket::INET->new("127.0.0.1:$ENV{PORT}")'`,
      't/server.stdout': 'hello\n',
      't/tty.options': '--tty',
      't/tty.script': 'trap "echo caught" INT; printf "go? "; read a </dev/tty; echo done',
      't/tty.keys': 'wait go?\npress Ctrl-C\n',
      't/tty.stdout': 'go? ^Ccaught\ndone\n',
      't/signal.script': 'kill -USR1 $$',
      't/signal.exit': 'SIGUSR1',
      't/stray.script': 'setsid sleep 61.5 >/dev/null 2>&1 &',
      't/slow.script': 'sleep 61.5',
      't/slow.options': '--timeout 0.2',
      't/writes.script': 'echo >"$SRCDIR/junk"; true',
    });
    const options = { launcher, ...(user.includes('not root') && unprivileged(box)) };
    const { stdout, stderr } = await box.run(['t', '-j3'], options);
    expect(stdout.match(/^FAIL.*/gm), stdout).toEqual([
      'FAIL: slow: timed out after 0.2 s',
      'FAIL: writes: stderr diff:',
    ]);
    expect(stdout).toContain('It wrote outside DATADIR');
    expect(stderr).toContain('stray: killed 1 stray process: sleep 61.5');
    expect([box.exists('junk'), isRunning('sleep 61.5')]).toEqual([false, false]);
  });

  test('nothing outlives a run that gets SIGKILL', async (context) => {
    needs(context, 'bwrap', 'nsenter', 'setsid');
    const box = sandbox({ 't/a.script': 'env -i setsid sleep 62.5 & touch started; sleep 62.5' });
    const { child, done } = box.start(['t', '--isolate=net'], { launcher });
    await until(() => box.exists('started'));
    child.kill('SIGKILL');
    await done;
    expect(await until(() => !isRunning('sleep 62.5'))).toBe(true);
  });
});

test('where the system refuses, nothing runs', async () => {
  const box = sandbox({ 'bin/bwrap': sh('echo "bwrap: No permissions" >&2; exit 1'), 't/a.script': 'touch ran' });
  const { code, stderr } = await box.run(['t', '--isolate'], { env: { PATH: `${box.path('bin')}:${box.env.PATH}` } });
  expect([code, box.exists('ran')]).toEqual([2, false]);
  expect(stderr).toMatch(/--isolate is refused here: bwrap: No permissions\n.*user namespaces/);
});

test('namespaces that were made in advance are fresh, and show a directory that was replaced meanwhile', async (context) => {
  needs(context, 'bwrap', 'nsenter', 'setsid');
  const isolated = (name, word) => ({
    [`t/${name}.script`]: 'mkdir /tmp/own; touch made; ls; cat "$TOOLS/word"',
    [`t/${name}.options`]: '--isolate\n--cd-datadir\n',
    [`t/${name}.stdout`]: `made\n${word}\n`,
  });
  const box = sandbox({
    ...Object.assign({}, ...['a', 'b', 'c', 'd'].map((name) => isolated(name, 'old'))),
    't/e.script': 'mv "$TOOLS" gone; mkdir "$TOOLS"; echo new >"$TOOLS/word"; mv gone "$DATADIR"',
    ...Object.assign({}, ...['f', 'g'].map((name) => isolated(name, 'new'))),
  });
  const tools = sandbox({ word: 'old\n' });
  const { stdout, stderr } = await box.run(['t', '--strict', `--env=TOOLS=${tools.dir}`]);
  expect(stdout + stderr).toBe('7/7 tests OK, 0 failures\n');
});

test('a low limit on open files is enough', async (context) => {
  needs(context, 'bwrap', 'nsenter', 'setsid');
  const box = sandbox(Object.fromEntries([...'abcdefgh'].map((name) => [`t/${name}.script`, 'true'])));
  const script = `ulimit -n 40; exec "${process.execPath}" "${root}/bin/cmdtest.cjs" t --isolate`;
  const { stdout, stderr } = spawnSync('sh', ['-c', script], { cwd: box.dir, env: box.env, encoding: 'utf8' });
  expect(stdout + stderr).toBe('8/8 tests OK, 0 failures\n');
});
