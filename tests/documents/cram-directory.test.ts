import { readdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runDoc } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';

const steps = (...lines) => lines.map((line) => `  ${line}\n`).join('');
const PASSED = { code: 0, stderr: '' };

test('a file runs directly under TMPDIR, and leaves nothing there', async () => {
  const box = sandbox({ 'a.t': steps('$ ls -d "$TESTDIR"/t/cramtests-*/a.t | grep -cFx "$PWD"', '1'), 't/.keep': '' });
  expect(await runDoc(box, ['a.t'], { env: { TMPDIR: box.path('t') } })).toMatchObject(PASSED);
  expect(readdirSync(box.path('t'))).toEqual(['.keep']);
});

test('-k keeps the files of a failed test', async () => {
  const box = sandbox({ 'a.t': steps('$ touch made; false'), 't/.keep': '' });
  await runDoc(box, ['a.t', '-k', '--tempdir=t']);
  const [, kept, ...others] = readdirSync(box.path('t')).sort();
  expect([readdirSync(box.path(`t/${kept}/data/cramtests-0/a.t`)), others]).toEqual([['made'], []]);
});

test('an accepted temporary path passes again, and under cram', async (context) => {
  needs(context, 'cram3');
  const commands = [
    'pwd',
    'basename $CRAMTMP',
    'echo "$ $TMPDIR"',
    'echo "> $PWD"',
    String.raw`printf '*?\\\t%s' $PWD`,
  ];
  const box = sandbox({ 'a.t': steps(...commands.map((command) => `$ ${command}`)) });
  expect(await runDoc(box, ['a.t', '--accept'])).toMatchObject(PASSED);
  expect(box.read('a.t')).toContain(steps('$ pwd', '*/cramtests-*/a.t (glob)'));
  expect(await runDoc(box, ['a.t'])).toMatchObject(PASSED);
  expect(await box.run(['a.t'], { program: 'cram3' })).toMatchObject(PASSED);
});

test("1.1.0's paths still match, and stay when another line is accepted", async () => {
  const old = steps('$ pwd; echo $TMPDIR; echo a', '$DATADIR/cramtests-0/run.t', '/*/data/cramtests-0/tmp (glob)');
  const rest = steps('$ test "$DATADIR/cramtests-0/tmp" -ef "$TMPDIR"');
  const box = sandbox({ 'run.t': `${old}  b\n${rest}`, 'dune.t/run.t': `${old}  a\n${rest}` });
  expect((await runDoc(box, ['.', '--accept'])).stdout).toContain('2/2 tests OK, 0 failures, 1 accepted');
  expect(box.read('run.t')).toBe(`${old}  a\n${rest}`);
});

test('a directory test gets a copy of its files, in which links out of it still work', async () => {
  const box = sandbox({
    'shared.txt': 'shared\n',
    'a.t/deep/own.txt': 'own\n',
    'a.t/data.t': steps('$ false'),
    'a.t/run.t': steps(
      '$ cat deep/own.txt outside; echo x | tee deep/own.txt >outside',
      'own',
      'shared',
      '$ readlink inside',
      'deep',
    ),
  });
  for (const [name, target] of Object.entries({ outside: '../shared.txt', inside: 'deep', up: '..', dead: 'none' }))
    symlinkSync(target, box.path(`a.t/${name}`));
  expect(await runDoc(box, ['.', '--strict'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('note: left out a.t/data.t'),
  });
  expect([box.read('shared.txt'), box.read('a.t/deep/own.txt')]).toEqual(['shared\n', 'own\n']);
});

test("a directory test is accepted in dune's notation", async () => {
  const exchanges = [
    ['$ pwd; echo $TMPDIR/x', '$TESTCASE_ROOT', '$TMPDIR/x'],
    [String.raw`$ printf '\033[1mé\033[0m\tb\n> c'`, 'é\tb', '> c'],
  ];
  const folded = steps('$ cat <<END >/dev/null', '>', '> END');
  const box = sandbox({ 'a.t/run.t': steps(...exchanges.map(([command]) => command)) + folded });
  expect(await runDoc(box, ['a.t', '--accept'])).toMatchObject(PASSED);
  expect(box.read('a.t/run.t')).toBe(steps(...exchanges.flat()) + folded);
  expect(await runDoc(box, ['a.t'])).toMatchObject(PASSED);
});

test('in a directory test, a here-document ends with its command', async () => {
  const box = sandbox({ 'a.t/run.t': steps('$ cat >file <<END', "> it's", '$ cat file', "it's") });
  expect(await runDoc(box, ['a.t'])).toMatchObject(PASSED);
});

test('--into carries over the copy and the paths', async () => {
  const box = sandbox({
    'a.t/words': 'a\n',
    'a.t/run.t': steps('$ cat words; pwd', 'a', '$TESTCASE_ROOT'),
    'b.t': steps('$ pwd', '*/cramtests-*/b.t (glob)'),
  });
  await runDoc(box, ['.', '--into=plain']);
  expect((await box.run(['plain'])).stdout).toContain('2/2 tests OK');
});
