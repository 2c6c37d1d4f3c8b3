// Runs the very text of the recipes in docs/recipes.md that involve other tools.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, root, sandbox, sh, withPrograms } from '../support/sandbox.ts';

const sections = readFileSync(join(root, 'docs/recipes.md'), 'utf8').split(/^## /m);
const recipe = (title) => /^```\w+\n(.*?)^```/ms.exec(sections.find((text) => text.startsWith(title)))[1];

/** The recipe as the file that its first comment names. */
const fileOf = (title) => ({ [/^# (\S+)$/m.exec(recipe(title))[1]]: recipe(title) });

/** A sandbox whose `shell` has cmdtest on PATH, and a git without the user's settings. */
function project(files) {
  const box = sandbox(files);
  const env = { ...withPrograms(box), GIT_CONFIG_GLOBAL: '/dev/null' };
  return { ...box, shell: (command) => box.run(['-ec', command], { program: 'sh', env }) };
}

const INIT = 'git init -q; git config user.name t; git config user.email t@example.org';
const oneFailure = { 'tests/a b.script': 'echo a\n', 'tests/a b.stdout': 'a\n', 'tests/bad.script': 'echo oops\n' };

test('coverage', async (context) => {
  needs(context, 'gcc', 'gcov');
  const box = project({ 'prog.c': 'int main(void) { return 0; }\n', 'tests/a.script': '"$COMMAND"\n' });
  expect((await box.shell(recipe('Measure coverage'))).stdout).toContain('Lines executed:100.00% of 1');
});

test('ctest', async (context) => {
  needs(context, 'cmake', 'ctest', 'make');
  const start = 'cmake_minimum_required(VERSION 3.19)\nproject(demo NONE)\n';
  const box = project({ ...oneFailure, 'CMakeLists.txt': start + recipe('Give ctest') });
  const { stdout } = await box.shell('cmake -B build; cd build; ctest -j2');
  expect(stdout).toContain('1 tests failed out of 2');
  expect(stdout).toMatch(/tests\/a b \.+ +Passed/);
});

test('pytest', async (context) => {
  needs(context, 'pytest-3');
  const { stdout } = await project({ ...oneFailure, ...fileOf('Give pytest') }).shell('pytest-3 -q');
  expect(stdout).toContain('1 failed, 1 passed');
  expect(stdout).toContain('+oops');
});

test('the pre-commit hook tests what is staged', async (context) => {
  needs(context, 'git');
  const box = project({ 'tests/a.script': 'echo a\n', 'tests/a.stdout': 'a\n', ...fileOf('Run the tests before') });
  const refused = await box.shell(`${INIT}; git add tests/a.script; git commit -qm one`);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('FAIL') });
  expect(await box.shell('git add tests; git commit -qm one')).toMatchObject({ code: 0 });
});

test('git bisect run', async (context) => {
  needs(context, 'git', 'make');
  const box = project({ Makefile: 'all:\n', word: 'hello\n' });
  const commit = (name) => `git add .; git commit -q --allow-empty -m ${name}`;
  await box.shell(`${INIT}; ${commit('first')}; git tag v1.0; ${commit('fine')}; echo x >word; ${commit('culprit')}`);
  box.write({ 'tests/greet.script': 'cat word\n', 'tests/greet.stdout': 'hello\n' });
  const { stdout } = await box.shell(`${commit('last')}\n${recipe('Find the commit')}`);
  expect(stdout).toMatch(/is the first bad commit.*culprit/s);
});

test('faketime', async (context) => {
  needs(context, 'faketime');
  const box = project({ ...fileOf('Freeze the clock'), 'tests/stamp.stdout': '2024-01-02 03:04:05\n' });
  expect(await box.run(['tests'])).toMatchObject({ code: 0 });
});

test('a missing tool', async () => {
  const box = project({ ...fileOf('Skip a test'), 'tests/chart.script': ':\n', 'bin/': '' });
  const run = () => box.run(['tests', '-v', '--strict', '--env', `PATH=${box.path('bin')}`]);
  expect(await run()).toMatchObject({ code: 1, stdout: expect.stringContaining('needs gnuplot') });
  box.write({ 'bin/gnuplot': sh(':') });
  expect(await run()).toMatchObject({ code: 0 });
});

test('a signal', async () => {
  const box = project({
    ...fileOf('Send a signal'),
    daemon: `#!${process.execPath}
      const timer = setInterval(() => {}, 1000);
      process.on('SIGHUP', () => console.log('reloaded'));
      process.on('SIGTERM', () => (console.log('bye'), clearInterval(timer)));
      console.log('ready');`,
    'tests/reload.stdout': 'ready\nreloaded\nbye\n',
  });
  expect(await box.run(['tests', '--strict'])).toMatchObject({ code: 0 });
});

test('archives, databases and modes', async (context) => {
  needs(context, 'tar', 'gzip', 'sqlite3');
  const box = project({
    ...fileOf('Check archives'),
    export: sh('umask 077; : >secret', 'tar -czf site.tar.gz secret', 'sqlite3 shop.db "create table items(name)"'),
    'tests/export.after/': '',
  });
  expect(await box.shell('cmdtest tests --accept; cmdtest tests --strict')).toMatchObject({ code: 0 });
  expect(box.list('tests/export.after')).toEqual(['secret', 'secret.mode', 'shop.sql', 'site.tar.list']);
  expect(box.read('tests/export.after/secret.mode')).toBe('-rw-------\n');
  expect(box.read('tests/export.after/shop.sql')).toContain('CREATE TABLE items');
});
