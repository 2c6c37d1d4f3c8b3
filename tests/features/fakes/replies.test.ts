import { expect, test } from 'vitest';
import { cmdtest, launchers, needs, sh } from '../../support/sandbox.ts';
import { fakedTest, PASSES } from './support.ts';

test.for(launchers)('with the %s launcher, each call gets the first unused reply that it matches', async (launcher) => {
  const calls = [
    '$ tool push "my app"',
    '2> denied',
    '[1]',
    "$ tool push {{\\w+}}' app'",
    'at $DATADIR/x (no-eol)',
    '$ tool {{.*}}',
    '[7] (esc)',
    '',
  ];
  const script = `tool push 'my app' || env -i PATH="$PATH" tool push 'my app'; tool a b | cat`;
  const box = fakedTest(script, calls.join('\n'), [], { 't/a.stdout': 'at $DATADIR/x[7]\n', 't/a.stderr': 'denied\n' });
  expect(await box.run(['t', '--strict'], { launcher })).toMatchObject(PASSES);
});

test.for([
  ['tool a; tool b', [], 0],
  ['tool b; tool a', [], 1],
  ['tool b & tool a; wait', ['--ignore call-order'], 0],
  ['tool a', ['--ignore call-order'], 1],
  ['tool a; tool a; tool b', ['--ignore call-order'], 1],
  ['tool b; tool b', ['--ignore call-count'], 0],
  ['tool a; tool c', ['--ignore call-count'], 1],
  ['tool A; tool b', ['--ignore case'], 1],
  ['tool 7; tool b', ['--replace s/\\d/a/'], 0],
])('%s under %j gives status %i', async ([script, options, code]) => {
  expect((await fakedTest(script, '$ tool a\n$ tool b\n', options).run(['t'])).code).toBe(code);
});

test.for([
  ['tool rm "a b"', '$ tool rm {{[^ ]+ .}}', 0],
  ['tool rm --all x', '$ tool rm {{[^ ]+}}', 1],
  ['tool "a b" c d', '$ tool "a b" {{.*}}', 0],
  ["tool '{{.Id}}'", "$ tool '{{.Id}}'", 0],
])('%s against %s gives status %i', async ([script, entry, code]) => {
  expect((await fakedTest(script, entry).run(['t'])).code).toBe(code);
});

test("under --debug the user's shell has the stand-ins", async () => {
  const box = fakedTest('tool a', '$ tool a\nreply\n');
  const { stdout } = await box.run(['t', '--debug'], { input: 'tool a; tool a\n', env: { SHELL: '/bin/sh' } });
  expect(stdout).toBe('reply\nreply\n');
});

test('a test that removes the stand-ins is broken', async () => {
  const { stdout } = await fakedTest('rm "$(command -v tool)"').run(['t', '--accept']);
  expect(stdout).toContain('FAIL: a: the test has removed the stand-ins');
});

test('a call without an entry gets nothing and status 0', async () => {
  const box = fakedTest('tool other; echo "status $?"', '$ tool ps\nreply\n[3]\n', [], { 't/a.stdout': 'status 0\n' });
  const { stdout } = await box.run(['t']);
  expect(stdout.match(/^FAIL.*/gm)).toEqual(['FAIL: a: calls diff:']);
  expect(box.read('t/a.calls-actual')).toBe('$ tool other\n');
  await box.run(['t', '--clean']);
  expect(box.list('t')).toEqual(['a.calls', 'a.options', 'a.script', 'a.stdout']);
});

test('standard input is read only for a here-document, and chooses between entries', async () => {
  const entry = (word) => `$ tool put <<'EOF'\n> ${word}\n> EOF\ngot ${word}\n`;
  const script = 'printf "x\\ny\\n" | while read n; do tool $n; done; echo two | tool put; echo one | tool put';
  const box = fakedTest(script, `$ tool x\n$ tool y\n${entry('one')}${entry('two')}`, ['--ignore call-order'], {
    't/a.stdout': 'got two\ngot one\n',
  });
  expect(await box.run(['t'])).toMatchObject(PASSES);
});

test('a caller that never reads a long reply holds up no other call', async () => {
  const box = fakedTest(
    'tool big | true; tool big | wc -l | tr -d " "',
    `$ tool big\n${'line\n'.repeat(100_000)}`,
    ['--ignore call-count'],
    { 't/a.stdout': '100000\n' },
  );
  expect(await box.run(['t'])).toMatchObject(PASSES);
});

test.for([
  ['CRLF and a BOM', Buffer.from('\ufeff$ tool é\r\nyes\r\n')],
  ['UTF-16', Buffer.from('\ufeff$ tool é\nyes\n', 'utf16le')],
])('the file may have %s', async ([, calls]) => {
  expect(await fakedTest('tool é', calls, [], { 't/a.stdout': 'yes\n' }).run(['t'])).toMatchObject(PASSES);
});

test.for([
  ['reply\n$ tool\n', 1],
  ["$ tool\n$ tool 'open\n", 2],
  ['$ tool\n[1]\nmore\n', 3],
  ['$ tool\n[256]\n', 2],
  ['$ tool\n> x\n', 2],
  ["$ tool <<'EOF'\n> x\n", 1],
  ['$ tool {{(}}\n', 1],
  ['$ tool\n$ other\n', 2],
])('%j is an error in line %i, before the script starts', async ([calls, line]) => {
  const box = fakedTest('touch started', calls);
  expect((await box.run(['t', '--accept'])).stdout).toContain(`FAIL: a: t/a.calls:${line}: `);
  expect([box.exists('started'), box.read('t/a.calls')]).toEqual([false, calls]);
});

test('hooks, filters and verify scripts are refused, whatever a setup makes of PATH', async () => {
  const refused = 'if tool 2>/dev/null; then exit 1; fi';
  const box = fakedTest('tool a; echo out', '$ tool a\n', [`--filter ${refused}; cat`], {
    't/a.setup': `${refused}; echo "PATH=$SRCDIR/real:$PATH" >>"$CMDTEST_ENV"`,
    't/a.verify': refused,
    't/teardown': refused,
  });
  expect([await box.run(['t']), box.exists('real-ran')]).toMatchObject([PASSES, false]);
});

test('a program answers, and its replies are compared like output', async () => {
  const box = fakedTest('echo in | tool go', undefined, ['--fake tool=./answer', '--replace s/pid \\d+/pid N/'], {
    't/answer': 'cat; echo "$1 in pid $$" >&2; exit 2\n',
  });
  await box.run(['t', '--accept']);
  expect(box.read('t/a.calls')).toBe('$ tool go\nin\n2> go in pid N\n[2]\n');
  expect(await box.run(['t'])).toMatchObject(PASSES);
  box.write({ 't/a.script': 'echo in | tool go >/dev/null 2>&1 || :', 't/a.calls': '$ tool go\n...\n' });
  await box.run(['t', '--accept']);
  expect(box.read('t/a.calls')).toBe('$ tool go\n...\n[2]\n');
});

test('a stand-in that is killed breaks the test', async () => {
  const box = fakedTest('tool slow 2>/dev/null; :', undefined, ['--fake tool=./answer'], {
    't/answer': sh('kill -9 $PPID'),
  });
  expect((await box.run(['t', '--accept'])).stdout).toContain(
    'a call was killed, or was still running when the script ended: tool slow',
  );
  expect(box.exists('t/a.calls')).toBe(false);
});

test('a call after the verdict fails the test, and does not reach the real program', async () => {
  const script = '(until [ -e go ]; do sleep 0.01; done; tool late; touch done) >/dev/null 2>&1 &';
  const box = fakedTest(script, undefined, [], { 't/teardown': 'touch go; until [ -e done ]; do sleep 0.01; done' });
  expect([(await box.run(['t'])).stdout, box.exists('real-ran')]).toEqual([
    expect.stringContaining('called tool too late'),
    false,
  ]);
});

test('under --against both programs get the replies, and their calls are compared', async () => {
  const box = fakedTest('"$COMMAND"', '$ tool {{.*}}\nreply\n', [], {
    old: sh('tool a'),
    same: sh('tool a'),
    other: sh('tool b'),
  });
  expect(await box.run(['t', '--against=./old', '-c', './same', '--strict'])).toMatchObject(PASSES);
  expect((await box.run(['t', '--against=./old', '-c', './other'])).stdout).toContain('-$ tool a\n+$ tool b');
});

test('under --eventually each run of the script has all the entries', async () => {
  const script = 'tool a; [ -e "$DATADIR/seen" ] || { touch "$DATADIR/seen"; exit 1; }';
  expect(await fakedTest(script, '$ tool a\n', ['--eventually 20s']).run(['t'])).toMatchObject(PASSES);
});

test('the server has the stand-ins, and its port has a name', async () => {
  const server = `--server tool "listen=$PORT" >"$DATADIR/reply"; exec "${process.execPath}" -e 'net.createServer().listen(process.env.PORT)'`;
  const box = fakedTest('test "$(cat "$DATADIR/reply")" = "on $PORT"', '$ tool listen=$PORT\non $PORT\n', [server]);
  expect(await box.run(['t'])).toMatchObject(PASSES);
});

test('under --isolate the stand-ins answer', async (context) => {
  needs(context, 'bwrap', 'nsenter');
  expect(await fakedTest('test "$(tool a)" = b', '$ tool a\nb\n', ['--isolate']).run(['t'])).toMatchObject(PASSES);
});

test("cmdtest inside cmdtest has its own fakes, and records the outer test's replies", async () => {
  const box = fakedTest(
    `'${cmdtest}' -q inner --fake tool --record >/dev/null; cat inner/b.calls`,
    '$ tool inner\nouter reply\n',
    [],
    {
      'inner/b.script': 'tool inner',
      't/a.stdout': '$ tool inner\nouter reply\n',
    },
  );
  expect([await box.run(['t']), box.exists('real-ran')]).toMatchObject([PASSES, false]);
});

test("without --fake, foo.calls and its like are the user's", async () => {
  const box = fakedTest('true', '$ tool a\n', [], { 't/a.options': '', 't/a.calls-actual': 'mine', 't/b.calls': '' });
  expect(await box.run(['t', '--strict'])).toMatchObject(PASSES);
  expect(box.read('t/a.calls-actual')).toBe('mine');
});

test.for([
  ['--fake=echo'],
  ['--fake=bin/tool'],
  ['--command=tool'],
  ['--record', '--repeat=2'],
  ['--record', '--review'],
  ['--record', '--strict'],
  ['--record', '--accept', '--no-run'],
])('%j is exit 2', async (flags) => {
  const box = fakedTest('tool');
  expect([(await box.run(['t', ...flags])).code, box.exists('real-ran')]).toEqual([2, false]);
});
