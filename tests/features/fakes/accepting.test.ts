import { expect, test } from 'vitest';
import { sh } from '../../support/sandbox.ts';
import { fakedTest, PASSES } from './support.ts';

test('a new test lists its calls, quoted in one way, and says how to check standard input', async () => {
  const script = `tool 'my app' "it's" "$DATADIR/x" '$DATADIR' '' "a\nb" "$(printf '\\377')" '{{.Id}}' 0x7ffd00112233 -`;
  const box = fakedTest(script, undefined, ['--mask address']);
  expect((await box.run(['t', '--accept'])).stderr).toMatch(/note: .*<<'EOF'/);
  expect(box.read('t/a.calls')).toBe(
    String.raw`$ tool 'my app' 'it'\''s' $DATADIR/x $'\x24DATADIR' '' $'a\nb' $'\xff' '{{\{\{}}.Id}}' <address-1> -` +
      '\n',
  );
  expect([await box.run(['t']), box.exists('real-ran')]).toMatchObject([PASSES, false]);
});

test.for([[['--accept']], [[], ['--accept', '--no-run']]])(
  'calls with changed arguments keep their replies and wildcards: %j',
  async (runs) => {
    const script = 'id=$(tool build -q $$) && until tool push -q "$id"; do :; done';
    const calls = (flag) =>
      `$ tool build ${flag}{{\\d+}}\r\nabc\r\n$ tool push ${flag}abc\r\n[1]\r\n$ tool push ${flag}abc\r\npushed\r\n`;
    const box = fakedTest(script, calls(''), [], { 't/a.stdout': 'pushed\n' });
    for (const flags of runs) expect((await box.run(['t', ...flags])).stderr).toBe('');
    expect([box.read('t/a.calls'), box.read('t/a.stdout')]).toEqual([calls('-q '), 'pushed\n']);
    expect(await box.run(['t'])).toMatchObject(PASSES);
  },
);

test('the only call that changed keeps its reply, though no word stays', async () => {
  const box = fakedTest('tool 2', '$ tool 1\nreply\n');
  await box.run(['t', '--accept']);
  expect([box.read('t/a.calls'), box.read('t/a.stdout')]).toEqual(['$ tool 2\nreply\n', 'reply\n']);
});

test('where there is doubt, the lost replies are named', async () => {
  const box = fakedTest('tool get c', '$ tool get a\none\n$ tool get b\ntwo\n');
  const { stderr } = await box.run(['t', '--accept']);
  expect(box.read('t/a.calls')).toBe('$ tool get c\n');
  expect(stderr).toMatch(/loses the reply of tool get a: "one"\n.*loses the reply of tool get b: "two"/);
});

test('a new call does not take the reply of one that comes only later', async () => {
  const box = fakedTest('[ -z "$(tool get new)" ] || tool get old', '$ tool get old\nreply\n');
  expect((await box.run(['t', '--accept'])).stderr).toContain('loses the reply of tool get old');
  expect(box.read('t/a.calls')).toBe('$ tool get new\n');
});

test('accepting fills a here-document', async () => {
  const box = fakedTest(`printf 'a\\nEOF\\n{{b' | tool -`, '$ tool - <<END\n> END\n');
  await box.run(['t', '--accept']);
  expect(box.read('t/a.calls')).toBe("$ tool - <<'EOF'\n> a\n> \\x45OF (esc)\n> {{\\{\\{}}b (no-eol)\n> EOF\n");
  expect(await box.run(['t'])).toMatchObject(PASSES);
});

test('--record runs the real program once, keeps wildcards, and warns of a secret', async () => {
  const box = fakedTest(
    'tool $$ >/dev/null; tool "$API_TOKEN"',
    '$ tool {{\\d+}}\nold\n',
    ['--env API_TOKEN=hunter22'],
    {
      'real/tool': sh('echo ran >>count', 'echo "in $DATADIR"'),
    },
  );
  expect((await box.run(['t', '--record'])).stderr).toMatch(/^[^\n]*holds the value of API_TOKEN[^\n]*\n$/);
  expect(box.read('t/a.calls')).toBe('$ tool {{\\d+}}\nin $DATADIR\n$ tool hunter22\nin $DATADIR\n');
  expect([await box.run(['t']), box.read('count')]).toMatchObject([PASSES, 'ran\nran\n']);
});

test('--record records nothing if the real program is missing', async () => {
  const box = fakedTest('no-such-tool || :', undefined, ['--fake no-such-tool']);
  expect((await box.run(['t', '--record'])).stdout).toContain('--record cannot run no-such-tool: it is not on PATH');
  expect(box.exists('t/a.calls')).toBe(false);
});

test('a new flag in many tests is one change, which --accept=ID takes with the replies', async () => {
  const box = fakedTest('true', undefined, [], { 't/.cmdtestrc': '--fake tool\n' });
  for (const n of [1, 2, 3, 4, 5])
    box.write({
      [`t/n${n}.script`]: `tool -q get ${n}`,
      [`t/n${n}.calls`]: `$ tool get ${n}\nitem\n`,
      [`t/n${n}.stdout`]: 'item\n',
    });
  const { changes } = JSON.parse((await box.run(['t', '-j3', '--report=json'])).stdout);
  expect(changes.map(({ tests }) => tests.length)).toEqual([5]);
  expect((await box.run(['t', `--accept=${changes[0].id}`])).code).toBe(0);
  expect(box.read('t/n3.calls')).toBe('$ tool -q get 3\nitem\n');
});

test('each input and each variant has calls of its own, and variants that agree share them', async () => {
  const box = fakedTest('tool "$1"', undefined, ['--each in/*', '--variant x', '--variant y'], { 't/in/one.txt': '' });
  await box.run(['t']);
  expect((await box.run(['t', '--accept'])).stderr).toBe('');
  expect([box.list('t/in'), box.read('t/in/one.calls')]).toEqual([['one.calls', 'one.txt'], '$ tool in/one.txt\n']);
});

test('--new stores --fake, and lists the calls', async () => {
  const box = fakedTest('true');
  await box.run(['--new', 't/b', '--fake', 'tool', '--', 'tool', 'x']);
  expect([box.read('t/b.options'), box.read('t/b.calls'), box.exists('real-ran')]).toEqual([
    '--fake tool\n',
    '$ tool x\n',
    false,
  ]);
});
