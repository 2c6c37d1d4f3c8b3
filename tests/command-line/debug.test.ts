import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { launchers, needs, sandbox, sh, until } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const SUITE = {
  't/setup': sh('echo ready > "$DATADIR/state"'),
  't/teardown': sh('echo "$TESTNAME" >> "$SRCDIR/torn-down"'),
  't/foo.script': sh('cat - "$DATADIR/state"'),
  't/foo.stdin': 'input\n',
  't/foo.stdout': 'other\n',
  't/foo.stdout-actual': 'evidence\n',
  't/foo.options': '--needs bar\n--skip\n',
  't/bar.script': sh('true'),
};
const env = { SHELL: '/bin/sh' };
const DEBUG = ['t', '-t', 'foo', '--debug'];

test.for(launchers)('%s: the shell stands in for the script, and nothing is recorded', async (launcher) => {
  const box = sandbox(SUITE);
  const before = box.list('t');
  const command = `t/foo.script < ${box.path('t/foo.stdin')}`;
  const { code, stdout, stderr } = await box.run(DEBUG, { env, launcher, input: `${command}\nexit 3\n` });
  expect(stderr).toContain(`\n  ${command}\n`);
  expect({ code, stdout }).toEqual({ code: 0, stdout: 'input\nready\n' });
  expect(box.read('torn-down')).toBe('bar\nfoo\n');
  expect(box.list('t')).toEqual(before);
  expect(box.read('t/foo.stdout-actual')).toBe('evidence\n');
});

test('says why it opens no shell', async () => {
  const box = sandbox({ ...SUITE, 't/setup-once': sh('exit 1') });
  const runs = [['t', '--debug'], [...DEBUG, '--accept'], DEBUG].map((args) => box.run(args, { env }));
  expect(await Promise.all(runs)).toMatchObject([
    { code: 2, stderr: expect.stringContaining('one test, and 2 are selected') },
    { code: 2, stderr: expect.stringContaining('cannot be used together') },
    { code: 1, stderr: expect.stringContaining('no shell was opened') },
  ]);
  expect(box.read('t/foo.stdout-actual')).toBe('evidence\n');
});

test.runIf(process.platform === 'linux')('ends what was left running, even without its variables', async (context) => {
  needs(context, 'setsid');
  const box = sandbox({ 't/foo.script': sh('true') });
  const input = 'env -i sleep 100 >&- 2>&- & echo $!\nenv -i setsid sleep 100 >&- 2>&- & echo $!\n';
  const pids = (await box.run(DEBUG, { env, input, launcher: 'native' })).stdout.trim().split('\n');
  expect(pids).toHaveLength(2);
  const commandOf = (pid) => (existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/cmdline`, 'utf8') : '');
  expect(pids.map(commandOf)).toEqual(['', '']);
});

test('SIGTERM closes the shell, and the teardowns run', async () => {
  const box = sandbox(SUITE);
  const { child, done } = box.start(DEBUG, { env, input: 'touch open; sleep 100\n' });
  await until(() => box.exists('open'));
  child.kill('SIGTERM');
  expect((await done).code).toBe(143);
  expect(box.read('torn-down')).toBe('bar\nfoo\n');
});

test('Ctrl-C belongs to the shell, and the terminal comes back even if that is killed', async (context) => {
  const box = sandbox(SUITE);
  const screen = terminal(context, box, env);
  screen.type(`PS1='inner> ' SHELL=/bin/sh cmdtest ${DEBUG.join(' ')}; echo "status $?"`);
  await screen.shows(/^inner>/m);
  screen.type(`sh -c 'echo asleep; exec sleep 100'`);
  await screen.shows(/^asleep/m);
  screen.press('C-c');
  await screen.shows(/\^C\s+inner>/);
  screen.type('kill -9 $$');
  expect(await screen.shows(/status 0/)).not.toMatch(/\d\/2 \[/);
  expect(box.read('torn-down')).toBe('bar\nfoo\n');
});

test('-k names the test of each work area', async () => {
  const box = sandbox({ 't/a.script': sh('exit 1'), 't/b.script': sh('exit 1') });
  const { stdout } = await box.run(['t', '-k']);
  expect(stdout).toMatch(/^Work area of a:\nTest work area: \S+\nWork area of b:\nTest work area: \S+\n$/m);
});
