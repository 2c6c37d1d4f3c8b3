import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verdicts } from '../support/documents.ts';
import { cmdtest, launchers, needs, root, sandbox } from '../support/sandbox.ts';

/** A copy, so that a failing example leaves no evidence in the checkout. */
function copyOfExamples() {
  const box = sandbox();
  cpSync(join(root, 'examples'), box.dir, { recursive: true, verbatimSymlinks: true });
  return box;
}

describe.each(launchers)('with the %s launcher', (launcher) => {
  test.for([
    ['echo-tests', '3/3 tests OK, 0 failures\n'],
    ['sort-tests', '4/4 tests OK, 0 failures\n'],
  ])('examples/%s passes', async ([suite, stdout]) => {
    expect(await copyOfExamples().run([suite], { launcher })).toMatchObject({ code: 0, stdout, stderr: '' });
  });
});

test('examples/deploy passes with no git, docker or kubectl on PATH', async () => {
  const box = copyOfExamples();
  box.write({ 'empty/': '' });
  const result = await box.run([cmdtest, 'deploy', '--strict'], {
    program: process.execPath,
    env: { PATH: box.path('empty') },
  });
  expect(result).toMatchObject({ code: 0, stdout: '4/4 tests OK, 0 failures\n', stderr: '' });
});

test('examples/make-project: check notices a changed program, and accept records it', async (context) => {
  needs(context, 'make');
  const box = copyOfExamples();
  const env = { CMDTEST: cmdtest, MAKEFLAGS: '' };
  const make = (target) => box.run(['-s', target], { program: 'make', cwd: 'make-project', env });
  expect(await make('check')).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });

  box.write({ 'make-project/greet': box.read('make-project/greet').replace('Hello', 'Welcome') });
  expect(await make('check')).toMatchObject({ code: 2, stdout: expect.stringContaining('+Welcome, Ada!') });
  expect(await make('clean')).toMatchObject({ code: 0 });
  expect(box.exists('make-project/tests/name.stdout-actual')).toBe(false);

  expect(await make('accept')).toMatchObject({ code: 0 });
  expect(await make('check')).toMatchObject({ code: 0 });
});

test.for([
  [['timings'], 5],
  [['generated-files'], 3],
  [['--command=cases/mysort', 'cases/sorts-correctly'], 1],
  [['--command=cases/mysort', 'cases/sorts-many'], 4],
])('cmdtest %j passes in examples/', async ([args, count]) => {
  expect(await copyOfExamples().run(args)).toMatchObject({
    code: 0,
    stdout: `${count}/${count} tests OK, 0 failures\n`,
    stderr: '',
  });
});

test('examples/git-workflow passes from any directory, whatever git is told outside', async (context) => {
  needs(context, 'git');
  const box = copyOfExamples();
  const config = '[merge]\nconflictStyle=diff3\n[commit]\ngpgSign=true\n[color]\nui=always\n';
  box.write({ 'a home/.gitconfig': config, 'a home/git/ignore': '*\n', 'a home/git/attributes': '* merge=union\n' });
  const home = box.path('a home');
  const env = { HOME: home, XDG_CONFIG_HOME: home, GIT_DIR: home, GIT_AUTHOR_NAME: '', LANGUAGE: 'de' };
  const told = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'merge.ff', GIT_CONFIG_VALUE_0: 'only' };
  const runs = [
    box.run(['.'], { cwd: 'git-workflow' }),
    box.run(['../git-workflow'], { cwd: 'a home', env: { ...env, ...told } }),
  ];
  for (const run of await Promise.all(runs))
    expect(run).toMatchObject({ code: 0, stdout: '1/1 tests OK, 0 failures\n', stderr: '' });
});

test.for([
  ['.', 'many-inputs'],
  ['many-inputs', '.'],
  ['many-inputs/cases', '..'],
  ['many-inputs/cases', '.'],
])('examples/many-inputs passes in %s as %s', async ([cwd, path]) => {
  const stdout = '6/6 tests OK, 0 failures\n';
  expect(await copyOfExamples().run([path], { cwd })).toMatchObject({ code: 0, stdout, stderr: '' });
});

test('examples/back-to-back: BusyBox and GNU sort agree in three tests, and differ in one', async (context) => {
  needs(context, 'busybox');
  const { code, stdout } = await copyOfExamples().run(['back-to-back', '-q']);
  expect([code, stdout]).toEqual([1, 'FAIL: unsorted: stderr diff:\n3/4 tests OK, 1 failures\n']);
});

test('examples/documents passes in all five dialects, and so does its export', async (context) => {
  needs(context, 'busybox', 'bash', 'tar');
  const args = ['documents', '-j3', '-c', 'back-to-back/sort', '--steps=documents/queue.steps', '--cleanup'];
  expect(Object.values(await verdicts(copyOfExamples(), args))).toEqual(Array(9).fill('passed'));
});

test.for(launchers)('examples/terminal passes with the %s launcher, under any settings', async (launcher, context) => {
  needs(context, 'python3', 'less');
  const box = copyOfExamples();
  box.write({
    'home/.inputrc': '"6": "9"\n',
    'home/.lesskey': '#env\nLESS = -N\n',
    'home/start.py': 'print("mine")\n',
  });
  const env = {
    HOME: box.path('home'),
    INPUTRC: box.path('home/.inputrc'),
    PYTHONSTARTUP: box.path('home/start.py'),
    LESS: '-N',
    TERM: 'dumb',
    LINES: '3',
  };
  const stdout = '4/4 tests OK, 0 failures\n';
  expect(await box.run(['terminal', '-j4'], { launcher, env })).toMatchObject({ code: 0, stdout, stderr: '' });
});
