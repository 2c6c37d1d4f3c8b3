import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectNothingLeft, written } from '../support/processes.ts';
import { cmdtest, launchers, needs, sandbox, sh, until } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const suite = {
  't/a.script': sh(),
  't/b.script': sh('sleep 600 &', 'echo $$ $! >pids', 'wait'),
  't/c.script': sh(),
  // Slow, so that the second SIGINT from npx comes while it runs.
  't/b.teardown': sh('sleep 0.2', 'echo b >>log'),
  't/teardown-once': sh('echo once >>log'),
};
const summary = '1/3 tests OK, 1 failures, 1 not run';

describe.each(launchers)('%s launcher', (launcher) => {
  test.for([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ])('%s runs the teardowns and prints the summary', async ([signal, code]) => {
    const box = sandbox(suite);
    const { child, done } = box.start(['t'], { launcher });
    await written(box, 'pids');
    child.kill(signal);
    expect(await done).toMatchObject({ code, stdout: expect.stringContaining(`${summary}\n`), stderr: '' });
    expect(box.read('log')).toBe('b\nonce\n');
    expectNothingLeft(box);
  });

  test('a later signal cuts a hanging teardown short', async () => {
    const box = sandbox({ ...suite, 't/b.teardown': sh('trap "" TERM', 'echo $$ >>pids', 'sleep 600') });
    const { child, done } = box.start(['t'], { launcher });
    await written(box, 'pids');
    await until(() => !child.kill('SIGINT'));
    expect((await done).stdout).toContain('FAIL: b: b.teardown was interrupted');
    expect(box.exists('log')).toBe(false);
    expectNothingLeft(box);
  });

  test.for(['cmdtest t', 'npx --no --offline cmdtest t', 'make -s check'])(
    'Ctrl-C on a terminal: %s',
    async (command, context) => {
      needs(context, command.startsWith('make') ? 'make' : 'npx');
      const box = sandbox({ ...suite, Makefile: 'check:\n\tcmdtest t\n', 'package.json': '{}' });
      mkdirSync(box.path('node_modules/.bin'), { recursive: true });
      symlinkSync(cmdtest, box.path('node_modules/.bin/cmdtest'));
      // On newer Nodes npm keeps a compile cache in TMPDIR, which is not ours to clean.
      const tty = terminal(context, box, {
        CMDTEST_LAUNCHER: launcher,
        MAKEFLAGS: '',
        NODE_DISABLE_COMPILE_CACHE: '1',
      });
      tty.type(`stty -a >before; ${command}`);
      await written(box, 'pids');
      await tty.shows(/1\/3 \[#+-+\] .* b/);
      tty.press('C-c');
      await tty.shows(new RegExp(summary));
      tty.type('stty -a >after');
      expect(await written(box, 'after')).toBe(box.read('before'));
      expect(box.read('log')).toBe('b\nonce\n');
      expectNothingLeft(box);
    },
  );

  test('a terminal that hangs up still gets the teardowns', async (context) => {
    const box = sandbox(suite);
    const tty = terminal(context, box, { CMDTEST_LAUNCHER: launcher });
    tty.type('exec cmdtest t');
    await written(box, 'pids');
    tty.hangUp();
    await until(() => readdirSync(box.tmp).length === 0);
    expect(box.read('log')).toBe('b\nonce\n');
    expectNothingLeft(box);
  });

  test('a script that opens /dev/tty fails at once, and the run goes on', async (context) => {
    const box = sandbox({ 't/a.script': sh('read answer </dev/tty'), 't/b.script': sh() });
    const tty = terminal(context, box, { CMDTEST_LAUNCHER: launcher });
    tty.type('cmdtest t');
    expect(await tty.shows(/tests OK/)).toMatch(/\/dev\/tty[^]*1\/2 tests OK, 1 failures/);
  });

  test('a closed standard output ends the run silently', async () => {
    const box = sandbox({
      ...suite,
      't/a.script': sh('exit 1'),
      't/b.script': sh('echo $$ >pids', 'until [ -e closed ]; do sleep 0.02; done', 'exit 1'),
      't/c.script': sh('exec sleep 600'),
    });
    const pipeline = '{ "$0" t; echo $? >status; } | { head -1; exec <&-; : >closed; }';
    const result = await box.run(['-c', pipeline, cmdtest], { program: 'sh', launcher });
    expect(result).toMatchObject({ stdout: 'FAIL: a: got exit code 1, expected 0\n', stderr: '' });
    expect([box.read('status'), box.read('log')]).toEqual(['141\n', 'b\nonce\n']);
    expectNothingLeft(box);
  });
});
