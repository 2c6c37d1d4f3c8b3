import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectNothingLeft } from '../support/processes.ts';
import { launchers, sandbox, sh } from '../support/sandbox.ts';
import { unprivileged } from '../support/unprivileged.ts';

describe.each(launchers)('%s launcher', (launcher) => {
  test('a timeout kills grandchildren, shows the output, runs the teardowns and leaves nothing to accept', async () => {
    const box = sandbox({
      't/a.script': sh(
        'echo so far',
        `sh -c 'trap "" TERM; sleep 600 & echo $$ $! >>pids; wait' &`,
        'echo $$ >>pids',
        'wait',
      ),
      't/a.teardown': sh('echo own >>log'),
      't/teardown': sh('echo shared >>log'),
    });
    const { code, stdout } = await box.run(['t', '--timeout=1.5', '--accept'], { launcher });
    expect([code, stdout]).toEqual([
      1,
      expect.stringContaining('FAIL: a: timed out after 1.5 s\nstdout so far:\n  so far\n'),
    ]);
    expect(box.read('log')).toBe('own\nshared\n');
    expect(box.list('t')).toEqual(['a.script', 'a.teardown', 'teardown']);
    expectNothingLeft(box);
  });

  test('hooks that hang time out too', async () => {
    const hang = sh('echo $$ >>pids', 'exec sleep 600');
    const box = sandbox({ 't/setup': hang, 't/a.script': sh(), 't/teardown-once': hang });
    const { stdout } = await box.run(['t', '--timeout=0.7', '-q'], { launcher });
    expect(stdout).toBe(
      'FAIL: a: setup timed out after 0.7 s\nFAIL: t: teardown-once timed out after 0.7 s\n0/1 tests OK, 2 failures\n',
    );
    expectNothingLeft(box);
  });

  test.for(['0', '9999h'])('--timeout %s neither delays a quick test nor fires at once', async (timeout) => {
    const box = sandbox({ 't/a.script': sh('sleep 0.1') });
    expect(await box.run(['t', '--timeout', timeout], { launcher })).toMatchObject({ code: 0, stderr: '' });
  });

  test('yes hits the output limit, with its output on disk', async () => {
    const box = sandbox({
      't/a.script': sh('echo $$ >pids', 'exec yes'),
      't/a.teardown': sh('find "$TMPDIR" -type f -size +8192 >spooled'),
    });
    const { code, stdout } = await box.run(['t', '--max-output=8M'], { launcher });
    expect([code, stdout]).toEqual([1, expect.stringContaining('FAIL: a: printed more than 8 MiB to stdout')]);
    expect(stdout.length).toBeLessThan(2000);
    expect(box.read('spooled')).toContain(box.tmp);
    expect(box.exists('t/a.stdout-actual')).toBe(false);
    expectNothingLeft(box);
  });

  test('filling both streams at once does not deadlock, and large output is exact', async () => {
    const lines = 'yes "$DATADIR/x" | head -n 60000';
    const expected = '$DATADIR/x\n'.repeat(60_000);
    const box = sandbox({
      't/a.script': sh(`${lines} >&2 &`, lines, 'wait'),
      't/a.stdout': expected,
      't/a.stderr': expected,
    });
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0 });
  });

  test('a test that wrecks DATADIR harms nothing, for a user who is not root', async () => {
    const isFresh = '[ "$(ls -A "$DATADIR")" = fixture ] && [ ! -h "$DATADIR" ] || exit 1';
    const wreck = (command) => sh(isFresh, command);
    const box = sandbox({
      'precious/file': 'safe',
      't/setup-once': sh('echo secret >"$DATADIR/fixture"', 'chmod 0 "$DATADIR/fixture"'),
      't/a.script': wreck('rm -rf "$DATADIR"'),
      't/b.script': wreck('rm -rf "$DATADIR"; ln -s "$PWD/precious" "$DATADIR"'),
      't/c.script': wreck('cd "$DATADIR"; mkdir -p x/y; ln -s "$SRCDIR/precious" x/y/z; chmod 0 x/y x .'),
      't/d.script': wreck('rm -rf "$DATADIR"; : >"$DATADIR"'),
      't/e.script': wreck('rm -rf "$DATADIR"; ln -s "$PWD/precious" "$DATADIR"'),
    });
    expect(await box.run(['t'], { launcher, ...unprivileged(box) })).toMatchObject({ code: 0, stderr: '' });
    expect(box.read('precious/file')).toBe('safe');
    expect(readdirSync(box.tmp)).toEqual([]);
  });

  test('a test that empties the temporary directory does not fail the next', async () => {
    const box = sandbox({
      't/a.script': sh('rm -rf "${TMPDIR:?}"/*'),
      't/b.script': sh('ls -d "$DATADIR"'),
      't/b.stdout': '$DATADIR\n',
    });
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0, stderr: '' });
  });
});
