import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { daemons } from '../support/daemons.ts';
import { expectNothingLeft, hasEnded, stateOf } from '../support/processes.ts';
import { cmdtest, launchers, needs, sandbox, sh } from '../support/sandbox.ts';

const node = `"${process.execPath}"`;
const waitFor = (condition) => `until ${condition}; do sleep 0.02; done`;

// A run that waited for one of these sleeps would outlast the test's own time limit.
describe.each(launchers)('%s launcher', (launcher) => {
  test('a background child is killed and named', async () => {
    const box = sandbox({ 't/a.script': sh('sleep 600 &', 'echo $! >pids') });
    expect(await box.run(['t'], { launcher })).toMatchObject({
      code: 0,
      stderr: 'cmdtest: warning: a: killed 1 stray process: sleep 600\n',
    });
    expectNothingLeft(box);
  });

  test.for([
    [[], 0, 'stderr'],
    [['--fail-on-leak'], 1, 'stdout'],
  ])('so is a daemon that called setsid, with %j', async ([flags, code, stream], context) => {
    needs(context, 'setsid');
    const daemon = `setsid sh -c 'echo $$ >pids; exec sleep 601' </dev/null >/dev/null 2>&1 &`;
    const box = sandbox({ 't/a.script': sh(daemon, waitFor('[ -s pids ]')), 't/b.script': sh() });
    const result = await box.run(['t', ...flags], { launcher });
    expect(result).toMatchObject({ code, [stream]: expect.stringContaining('a: killed 1 stray process: sleep 601\n') });
    expectNothingLeft(box);
  });

  test('a stray that ignores SIGTERM, without our mark, is gone before the next test', async () => {
    const box = sandbox({
      't/a.script': sh('trap "" TERM', 'env -i sleep 600 &', 'echo $! >pids'),
      't/b.script': sh(hasEnded('$(cat pids)')),
    });
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0 });
    expectNothingLeft(box);
  });

  test("a background child's output counts until foo.teardown has ended", async () => {
    const box = sandbox({
      't/a.script': sh(`(${waitFor('[ -e go ]')}; echo late; : >done) &`),
      't/a.teardown': sh(': >go', waitFor('[ -e done ]')),
      't/a.stdout': 'late\n',
    });
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0, stderr: '' });
  });

  test('a chatty server lives from setup until teardown stops it', async () => {
    // Each round prints more than a pipe holds, so it only goes on while someone is reading.
    const round = 'head -c 200000 /dev/zero || exit; echo >>rounds; sleep 0.01';
    const seesProgress = ['n=$(wc -l <rounds)', waitFor('[ "$(wc -l <rounds)" -gt $((n + 1)) ]')];
    const box = sandbox({
      't/setup': sh(': >rounds', `while [ ! -e stop ]; do ${round}; done &`, 'echo $! >pids'),
      't/a.script': sh(...seesProgress),
      't/teardown': sh(...seesProgress, ': >stop', waitFor(hasEnded('$(cat pids)'))),
    });
    expect(await box.run(['t', '--fail-on-leak'], { launcher })).toMatchObject({ code: 0, stderr: '' });
    expectNothingLeft(box);
  });

  test.for(['-j1', '-j3'])(
    "setup-once's server on a socket in DATADIR is reachable from every test, %s",
    async (jobs) => {
      const serve = `require("net").createServer((c) => c.end("pong")).listen(process.argv[1])`;
      const ask = sh(`${node} -e 'require("net").connect(process.argv[1]).pipe(process.stdout)' "$DATADIR/socket"`);
      const box = sandbox({
        't/setup-once': sh(
          `${node} -e '${serve}' "$DATADIR/socket" &`,
          'echo $! >pids',
          waitFor('[ -S "$DATADIR/socket" ]'),
        ),
        't/teardown-once': sh('[ -S "$DATADIR/socket" ] && kill "$(cat pids)"'),
        ...Object.fromEntries(
          ['a', 'b'].flatMap((name) => [
            [`t/${name}.script`, ask],
            [`t/${name}.stdout`, 'pong'],
          ]),
        ),
      });
      expect(await box.run(['t', jobs], { launcher })).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });
      expectNothingLeft(box);
    },
  );

  test('a test reaches neither its input nor the next DATADIR, and no output is dropped unseen', async (context) => {
    needs(context, 'setsid');
    const box = sandbox({
      't/a.script': `cd "$DATADIR"; mkfifo "$COMMONDIR/go" "$COMMONDIR/done"
        setsid sh -c 'echo >"$0/done"; read x <"$0/go"; echo >out; echo >"$0/done"' "$COMMONDIR" >/dev/null 2>&1 &
        read x <"$COMMONDIR/done"`,
      't/b.script': 'echo >"$COMMONDIR/go"; read x <"$COMMONDIR/done"; ls "$DATADIR"',
      't/c.script': 'echo changed >/dev/stdin',
      't/c.stdin': 'input\n',
      'u/a.script': 'cd "$DATADIR"; mkfifo go done; { read x <go; echo FATAL; echo >done; } &',
      'u/teardown': 'cd "$DATADIR"; echo >go; read x <done',
    });
    const { stdout, stderr } = await box.run(['t', 'u'], { launcher });
    expect(stdout).toBe('4/4 tests OK, 0 failures\n');
    expect(stderr).toMatch(/u\/a: a background process printed too late .*: FATAL\n/);
    expect(box.read('t/c.stdin')).toBe('input\n');
  });

  test('kill 0 does not touch the runner', async () => {
    const box = sandbox({ 't/a.script': sh('kill 0'), 't/a.exit': 'SIGTERM', 't/b.script': sh() });
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });
  });
});

describe.runIf(process.platform === 'linux').each(launchers)('hidden daemons, %s launcher', (launcher) => {
  /** Starts one, and waits until it has detached itself. */
  const start = (kind, file) =>
    `${daemons[kind](file)}; echo $! >>pids; ${waitFor("head -c 6 /proc/$!/cmdline | grep -aqE '^(titled|sleep)'")}`;

  test('each is blamed on what started it under -j, and lives as long as that', async (context) => {
    needs(context, 'setsid', 'perl');
    const kinds = Object.keys(daemons);
    const allStarted = waitFor('[ "$(wc -l <pids)" -eq 5 ]');
    const box = sandbox({
      't/setup-once': sh(start('bare', 'once')),
      ...Object.fromEntries(kinds.map((kind) => [`t/${kind}.script`, sh(start(kind, 'leaked'), allStarted)])),
      't/tidy.script': sh(
        `(${start('bare', 'own')})`,
        allStarted,
        `for pid in $(cat leaked); do ${waitFor('! kill -0 $pid 2>/dev/null')}; done`,
        'kill -0 $(cat once) && kill $(cat own) || exit',
        waitFor('! kill -0 $(cat own) 2>/dev/null'),
      ),
    });
    const { code, stdout } = await box.run(['t', '-j4', '--fail-on-leak'], { launcher });
    expect(code).toBe(1);
    expect(stdout.match(/\S+ killed .*/g)).toEqual([
      'bare: killed 1 stray process: sleep 61',
      'regrouped: killed 1 stray process: sleep 62',
      'titled: killed 1 stray process: titled',
      't: killed 1 stray process: sleep 61',
    ]);
    expect(stdout).toContain('1/4 tests OK');
    expectNothingLeft(box);
  });

  test('a later test may use or stop one, and either way it is named', async (context) => {
    needs(context, 'setsid', 'perl');
    const box = sandbox({
      't/a.script': sh(start('bare', 'first')),
      't/b.script': sh(start('titled', 'second')),
      't/c.script': sh('kill -0 $(cat second) && kill $(cat first)', waitFor('! kill -0 $(cat first) 2>/dev/null')),
    });
    expect(await box.run(['t'], { launcher })).toMatchObject({
      code: 0,
      stderr:
        'cmdtest: warning: a: left 1 process running while a later test had the same DATADIR: sleep 61\n' +
        'cmdtest: warning: b: killed 1 stray process: titled\n',
    });
    expectNothingLeft(box);
  });

  test('a child inherited through exec, and a daemon that it starts meanwhile, are left alone', async (context) => {
    needs(context, 'setsid');
    const box = sandbox({
      wrapper: sh(
        'setsid sleep 63 >/dev/null 2>&1 & echo $! >strangers',
        `(${waitFor('[ -e go ]')}; (${daemons.bare('strangers')}); : >done) >/dev/null 2>&1 &`,
        'exec "$@"',
      ),
      't/a.script': sh(': >go', waitFor('[ -e done ]'), start('bare', 'own')),
    });
    const { stdout } = await box.run([cmdtest, 't', '--fail-on-leak'], { launcher, program: box.path('wrapper') });
    const strangers = box.read('strangers').trim().split('\n');
    const states = strangers.map(stateOf);
    for (const pid of strangers) process.kill(Number(pid));
    expect(states).toEqual(['S', 'S']);
    expect(stdout).toContain('a: killed 1 stray process: sleep 61\n');
    expectNothingLeft(box);
  });

  test.for([
    ['empty', ['-rm', 'sh', '-c', 'mount -t tmpfs none /proc && exec "$@"', 'sh']],
    ["another PID namespace's", ['-rpf']],
  ])('--timeout sends SIGKILL where /proc is %s', async ([, words], context) => {
    needs(context, 'unshare', 'mount');
    if (spawnSync('unshare', [...words, 'true']).status !== 0) context.skip('needs user namespaces');
    const box = sandbox({ 't/a.script': sh('trap "" TERM', 'sleep 600') });
    const result = await box.run([...words, cmdtest, 't', '--timeout=0.2'], { launcher, program: 'unshare' });
    expect(result).toMatchObject({ code: 1, stdout: expect.stringContaining('timed out') });
  });
});
