import { rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cmdtest, launchers, sandbox, sh, until } from '../support/sandbox.ts';

const CAT = { 'tests/cat.script': 'cat "$1"\n', 'tests/cat.options': '--each cases/*.in\n' };
const ok = (count) => ({ code: 0, stdout: `${count}/${count} tests OK, 0 failures\n`, stderr: '' });
const listed = async (box, ...args) => {
  const { stdout, stderr } = await box.run(['--list', ...args]);
  return (stderr + stdout).split('\n').slice(0, -1);
};

test.for(launchers)('scripts and hooks see the same from any directory, with the %s launcher', async (launcher) => {
  const box = sandbox({
    'tests/a.script': sh('echo "$0 $1 $INPUT $# ${PWD##*/}"; cat "$COMMONDIR/${INPUT##*/}" -'),
    'tests/a.options': '--each cases/*.in\n',
    'tests/a.stdin': 'default\n',
    'tests/setup': 'echo "$0 $INPUT" > "$COMMONDIR/${INPUT##*/}"\n',
    'tests/cases/x.in': '',
    'tests/cases/x.stdout': './a.script cases/x.in cases/x.in 1 tests\n./setup cases/x.in\ndefault\n',
    'tests/cases/y.in': '',
    'tests/cases/y.stdin': 'own\n',
    'tests/cases/y.stdout-pattern': '...\nown\n',
    'tests/tree.script': 'cp "$1" copy; case $INPUT in /*) ;; *) exit 1;; esac\n',
    'tests/tree.options': '--each cases/t.txt\n--golden tree\n',
    'tests/cases/t.txt': 't\n',
    'tests/cases/t.tree.after/copy': 't\n',
    'tests/story.script': 'echo "$0" "$1"\n',
    'tests/story.options': '--each cases/s.txt\n--golden story\n--transcript\n',
    'tests/cases/s.txt': '',
    'tests/cases/s.story': '$ echo "$0" "$1"\n./story.script cases/s.txt\n',
    'tests/plain.script': 'echo "$INPUT $#"\n',
    'tests/plain.stdout': 'mine 0\n',
  });
  const env = { INPUT: 'mine' };
  expect(await box.run([], { launcher, env })).toMatchObject(ok(5));
  expect(await box.run(['..', '-j2'], { launcher, env, cwd: 'tests/cases' })).toMatchObject(ok(5));
});

test('odd names fail, are accepted by the hint, and pass', async () => {
  const names = ['a b', 'new\nline', '\nfirst', '-n', '[x]*?', '{a,b}', 'back\\slash', 'co:lon', 'dir\n/in', 'stdin-x'];
  const box = sandbox({
    ...CAT,
    'tests/cat.options': '--each **/*.in\n',
    ...Object.fromEntries(names.map((name) => [`tests/${name}.in`, `${name}\n`])),
  });
  const first = await box.run(['--report=json=report.json', 'tests', '--shard=1/1']);
  expect(first).toMatchObject({ code: 1, stderr: '' });
  const hint = /cmdtest(\S* .*--accept)/.exec(first.stdout)[1].replace(/^\S*/, '"$0"');
  expect(await box.run(['-c', hint, cmdtest], { program: 'sh' })).toMatchObject({ code: 0, stderr: '' });
  for (const name of names) expect(box.read(`tests/${name}.stdout`)).toBe(`${name}\n`);
  expect(await box.run([])).toMatchObject(ok(names.length));
});

test('an input, its files, its directory and its id are PATHs, and -t and --needs know it', async () => {
  const box = sandbox({
    ...CAT,
    'tests/wc.script': '',
    'tests/wc.options': '--each cases/*.in\n--each !cases/b.in\n--each ../data/*\n--golden wc\n',
    'tests/cases/a.in': '',
    'tests/cases/a.wc': '',
    'tests/cases/b.in': '',
    'tests/cases/b.options': '--needs ../wc:cases/a.in\n',
    'data/d.in': '',
    'data/d.wc.stderr': '',
  });
  const [catA, catB, wcD, wcA] = ['cat:cases/a', 'cat:cases/b', 'wc:../data/d', 'wc:cases/a'].map(
    (name) => `tests/${name}.in`,
  );
  const cases = [
    [['.'], [catA, wcA, catB, wcD]],
    [['tests/cases'], [catA, wcA, catB]],
    [['tests/cases/a.in'], [catA, wcA]],
    [['tests/cases/a.wc'], [wcA]],
    [[catB], [wcA, catB]],
    [['tests/wc.script'], [wcD, wcA]],
    [['data'], [wcD]],
    [['data/d.wc.stderr', wcD], [wcD]],
    [
      ['-t', 'wc'],
      [wcD, wcA],
    ],
    [
      ['-t', 'a'],
      [catA, wcA],
    ],
  ];
  const results = await Promise.all(cases.map(([args]) => listed(box, ...args)));
  expect(results).toEqual(cases.map(([, ids]) => ids));
});

test('--golden, defaults and variants: evidence, --failed, --clean and --accept --no-run', async () => {
  const box = sandbox({
    'tests/v.script': 'cat "$1"; echo "$VARIANT" >&2; exit 3\n',
    'tests/v.options': '--each cases/*\n--golden out\n--variant p\n--variant q\n',
    'tests/v.exit': '3\n',
    'tests/v@p.stderr': 'p\n',
    'tests/cases/x.in': 'x\n',
    'tests/cases/y.in': '',
  });
  expect(await box.run([])).toMatchObject({ code: 1, stderr: '' });
  expect(await listed(box, '--failed')).toEqual(['x.in@p', 'x.in@q', 'y.in@q'].map((end) => `tests/v:cases/${end}`));
  expect(await box.run(['--accept', '--no-run'])).toMatchObject({ code: 0, stderr: '' });
  const files = ['x.in', 'x.out', 'x@q.out.stderr', 'y.in', 'y@q.out.stderr'];
  expect(box.list('tests/cases')).toEqual(files);
  expect(await box.run([])).toMatchObject(ok(4));
  box.write({ 'tests/cases/gone.out-actual': '', 'tests/cases/x@p.out-diff': '' });
  expect(await box.run(['--clean'])).toMatchObject({ code: 0, stdout: 'removed 2 files\n' });
  expect(box.list('tests/cases')).toEqual(files);
});

test("a suite's own files are no inputs, and inputs are no suite", async () => {
  const box = sandbox({
    'tests/all.script': '',
    'tests/all.options': '--each *\n--each .*\n--each scripts/*.script\n--each cases/*\n',
    'tests/.cmdtestrc': '--command true\n',
    'tests/setup': '',
    'tests/plain.script': '',
    'tests/plain.stdout': '',
    'tests/.hidden': '',
    'tests/x.in': '',
    'tests/x.options': '',
    'tests/x.stdout': '',
    'tests/x.stdout-actual': '',
    'tests/scripts/s.script': 'exit 1\n',
    'tests/cases/stdin-1': '',
  });
  const ids = ['.hidden', 'cases/stdin-1', 'scripts/s.script', 'x.in'].map((input) => `tests/all:${input}`);
  expect(await listed(box)).toEqual([...ids, 'tests/plain']);
  expect(await listed(box, 'tests/scripts')).toEqual([ids[2]]);
});

test('a barren glob, a golden file without its input and a dangling input fail', async () => {
  const box = sandbox({
    ...CAT,
    'tests/cat.options': '--each cases/**/*.in\n--each typo/*.in\n--each !**/wip.in\n',
    'tests/cases/a.in': '',
    'tests/cases/wip.in': '',
    'tests/cases/wip.stdout': '',
    'tests/cases/old/gone.stdout': '',
  });
  symlinkSync('nowhere', box.path('tests/cases/link.in'));
  symlinkSync('..', box.path('tests/cases/old/loop'));
  const { code, stdout, stderr } = await box.run(['-q']);
  expect([code, stderr]).toEqual([1, '']);
  expect(stdout.split('\n')).toEqual([
    'FAIL: cat:cases/link.in: tests/cases/link.in is a link that leads nowhere',
    'FAIL: cat:cases/old/gone.stdout: tests/cases/old/gone.stdout has no input; restore what is missing, or remove this file',
    'FAIL: cat:typo/*.in: --each typo/*.in matches no file in tests',
    '1/4 tests OK, 3 failures',
    '',
  ]);
});

test.for([
  [{ 'tests/cat.options': '--each cases/a.*\n', 'tests/cases/a.c': '' }, 'share the golden file tests/cases/a.stdout'],
  [{ 'tests/b.script': '', 'tests/b.options': '--each ./cases/a.in\n' }, 'share the golden file tests/cases/a.stdout'],
  [{ 'tests/cat.options': '--each *.in\n', 'tests/cat.in': '' }, 'share the golden file tests/cat.stdout'],
  [
    { 'tests/cat.options': '--each cases/*.in\n--variant x\n--variant y\n', 'tests/cases/a@x.in': '' },
    'share the golden file tests/cases/a@x.stdout',
  ],
  [{ 'tests/cases/a.options': '--golden out\n' }, 'move them to tests/cat.options'],
  [{ 'tests/cat.options': '--each cases/*.in\n--golden in\n' }, 'would be its own golden file'],
  [{ 'tests/.cmdtestrc': '--each *.in\n' }, 'tests/.cmdtestrc:1: --each belongs to one script'],
  [{ 'tests/.cmdtestrc': '--golden exit\n' }, 'files that end in .exit have another meaning'],
])('%j is exit 2', async ([files, message]) => {
  const box = sandbox({ ...CAT, 'tests/cases/a.in': '', ...files });
  expect(await box.run(['--accept'])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('a golden file that is a link to an input is read, and never written', async () => {
  const box = sandbox({ ...CAT, 'tests/cases/a.in': 'a\n' });
  symlinkSync('a.in', box.path('tests/cases/a.stdout'));
  expect(await box.run([])).toMatchObject(ok(1));
  const stdout = expect.stringContaining('is the same file as an input');
  expect(await box.run(['--accept', '--replace=s/a/b/'])).toMatchObject({ code: 1, stdout });
  expect(box.read('tests/cases/a.in')).toBe('a\n');
});

test('--against gives both programs the input', async () => {
  const box = sandbox({
    ...CAT,
    'tests/cat.script': '"$COMMAND" "$1"\n',
    'tests/cases/sorted.in': 'a\nb\n',
    'tests/cases/unsorted.in': 'b\na\n',
  });
  const stdout = 'FAIL: cat:cases/unsorted.in: stdout diff:\n1/2 tests OK, 1 failures\n';
  expect(await box.run(['-q', '--command=cat', '--against=sort'])).toMatchObject({ code: 1, stdout });
});

test('under --watch a new input is a new test', async () => {
  const box = sandbox({ ...CAT, 'tests/cases/a.in': '' });
  const { child, printed, done } = box.start(['--watch']);
  const idleAfter = (summary) => until(() => printed.stdout.split(summary)[1]?.includes('Watching'));
  try {
    await idleAfter('1/1 tests OK');
    box.write({ 'tests/cases/b.in': '' });
    await idleAfter('2/2 tests OK');
    rmSync(box.path('tests/cases/a.in'));
    await until(() => printed.stdout.split('2/2 tests OK').at(-1).includes('1/1 tests OK'));
  } finally {
    child.kill();
  }
  expect((await done).stderr).toBe('');
});

test('files that a removed input or another --golden left are named rightly', async () => {
  const left = ['a.in', 'a.out.stderr', 'b.out.exit', 'gone.exp', 'gone.exp.exit'];
  const box = sandbox({
    ...CAT,
    'tests/cat.options': '--each cases/*.in\n--golden exp\n',
    ...Object.fromEntries(left.map((name) => [`tests/cases/${name}`, ''])),
  });
  const { stdout, stderr } = await box.run([]);
  expect(stdout).toContain(
    'gone.exp has no input; restore what is missing, or remove this file and tests/cases/gone.exp.exit\n',
  );
  expect(stderr).toContain('a.out.stderr is ignored: under --golden exp its name would be tests/cases/a.exp.stderr\n');
  expect(stderr).toContain('b.out.exit is ignored: it has no input\n');
});

test('a glob that ends in a slash makes a test of each directory', async () => {
  const box = sandbox({
    't/run.script': 'ls "$1"',
    't/run.options': '--each cases/*/\n--each !cases/slow/\n',
    't/cases/v1.2/x.script': '',
    't/cases/slow/x': '',
    't/cases/notes.txt': '',
  });
  expect(await box.run(['t', '--accept'])).toMatchObject({ code: 0, stderr: '' });
  expect(box.read('t/cases/v1.2.stdout')).toBe('x.script\n');
  box.write({ 't/cases/gone.stdout': '' });
  expect((await box.run(['t'])).stdout).toMatch(/gone.stdout has no input[^]*1\/2 tests OK/);
});

test('a --golden that starts with _ has no dot, unless the input has a file with one', async () => {
  const box = sandbox({
    't/run.script': 'cat "$1"',
    't/run.options': '--each *.txt\n--golden _results.txt\n',
    't/new.txt': 'new\n',
    't/old.txt': 'old\n',
    't/old._results.txt': 'stale\n',
  });
  await box.run(['t', '--accept']);
  expect(['t/new_results.txt', 't/old._results.txt'].map(box.read)).toEqual(['new\n', 'old\n']);
  expect(await box.run(['t', '--strict'])).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });
});
