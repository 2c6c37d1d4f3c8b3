import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withoutCallersGit } from '../../src/cli/callers-git.ts';
import { describeOwner } from '../../src/cli/file-owner.ts';
import { cmdtestDoc, runDoc } from '../support/documents.ts';
import { cmdtest, needs, sandbox, sh } from '../support/sandbox.ts';

const OLD_REPORT = 'TAP version 13\n1..0\n';

test('the files of a suite that is not in the run have an owner, in spite of a broken option', async () => {
  const owned = {
    'other/a.script': 'true',
    'other/a.options': '--tty\n--nonsense\n--each ../inputs/*.c\n--command ../prog\n',
    'other/a.keys': '',
    'other/b.options': '--filter sed -f "$SUITEDIR/tidy.sed"\n',
    'other/tidy.sed': '',
    'other/setup-once': 'true',
    'other/b.script': 'true',
    'other/b.before/deep/file': '',
    'other/.cmdtestrc': '',
    'inputs/one.c': '',
    'inputs/one.stdout': '',
    'cases/args-x': '',
    'data/linked': '',
    'data/hard': '',
    prog: sh(),
    'guide.md': '```console\n$ true\n```\n',
  };
  const free = { 'other/notes.txt': 'text', 'notes.md': '# Notes\n' };
  const box = sandbox({ ...owned, ...free });
  fs.symlinkSync('../data/linked', box.path('other/b.stdout'));
  fs.linkSync(box.path('data/hard'), box.path('other/b.stdin'));
  const context = { program: 'cmdtest', argv: [], env: box.env, cwd: box.dir };
  const [before, found] = [process.cwd(), []];
  process.chdir(box.dir);
  try {
    for (const path of Object.keys({ ...owned, ...free }))
      if (await describeOwner(path, { tests: [], paths: [], isThorough: true }, context)) found.push(path);
  } finally {
    process.chdir(before);
  }
  expect(found).toEqual(Object.keys(owned));
});

test('no flag writes into a golden file, even one that holds a report, but an old report is replaced', async () => {
  const box = sandbox({
    't/a.script': 'true',
    'u/b.script': 'true',
    'u/b.after/page.html': OLD_REPORT,
    'old.tap': OLD_REPORT,
    'a.md': '```console\n$ true\n```\n',
  });
  const file = 'u/b.after/page.html';
  const results = await Promise.all([
    box.run(['t', '--log', file]),
    box.run(['--merge', 'none.json', `--report=tap=${file}`]),
    runDoc(box, ['a.md', '--render', file]),
  ]);
  for (const result of results)
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('belongs to the test u/b') });
  expect(box.read(file)).toBe(OLD_REPORT);
  expect((await box.run(['t', '--report=tap=old.tap'])).code).toBe(0);
  expect(box.read('old.tap')).toContain('ok 1');
});

test.for([
  ['the script', 0, [cmdtest, '--new', 'new/deep/a', '--mask', 'time', '--', 'true']],
  ['a golden file', 1, [cmdtest, '--new', 'new/a', '--', 'awk', 'BEGIN { while (n++ < 999) print n }']],
  ['an exported suite', 0, [cmdtestDoc, 'a.t', '--into', 'new/deep']],
])('nothing is left if %s cannot be written', async ([, blocks, command]) => {
  const box = sandbox({ 'a.t': '  $ true\n' });
  const result = await box.run(['-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', ...command], { program: 'sh' });
  expect(result.stdout + result.stderr).toContain('cannot write');
  expect(box.list()).toEqual(['a.t']);
});

test("under git, scripts and hooks get only those of git's variables that --env names", async (context) => {
  needs(context, 'git');
  const check = 'test "${GIT_DIR-unset} ${GIT_WORK_TREE+set}" = "unset set"';
  const box = sandbox({ 't/a.script': check, 't/setup-once': check, 'a.t': `  $ ${check}\n` });
  spawnSync('git', ['init', '-q', box.dir], { env: { PATH: box.env.PATH } });
  const alias = `alias.t=!'${cmdtest}' t --env GIT_WORK_TREE && '${cmdtestDoc}' a.t --env GIT_WORK_TREE`;
  expect(await box.run(['--git-dir=.git', '--work-tree=.', '-c', alias, 't'], { program: 'git' })).toMatchObject({
    code: 0,
  });
});

test('a GIT_DIR that was exported outside git is kept', () => {
  const env = { GIT_DIR: '/r/.git', GIT_EXEC_PATH: '/opt/git-core', PATH: '/bin' };
  expect(withoutCallersGit(env).env).toEqual(env);
});

test('runs side by side remember every failure, after a process was killed while it held the lock', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const meet = sh('touch "met/$TESTNAME"', 'until [ $(ls met | wc -l) -ge 4 ]; do sleep 0.02; done', 'exit 1');
  const box = sandbox({ 'met/': '', 't/0.script': 'false' });
  box.write(Object.fromEntries(names.map((name) => [`t/${name}.script`, meet])));
  const first = box.start(['t/0']);
  await first.done;
  const directory = join(box.env.XDG_CACHE_HOME, 'cmdtest-ts/failed');
  const [file] = fs.readdirSync(directory);
  fs.mkdirSync(join(directory, `${file}.lock`));
  fs.writeFileSync(join(directory, `${file}.lock/${first.child.pid}-x`), '');
  await Promise.all(names.map((name) => box.run([`t/${name}`])));
  expect(JSON.parse(fs.readFileSync(join(directory, file), 'utf8')).failed.sort()).toEqual(['0', ...names]);
  expect(fs.readdirSync(directory)).toEqual([file]);
});

test('a link to a golden file that a pattern replaces is reported', async () => {
  const box = sandbox({ 't/a.script': 'true', 't/b.script': 'echo id $$', 't/b.stdout': 'id 1\n' });
  fs.symlinkSync('b.stdout', box.path('t/between'));
  fs.symlinkSync('between', box.path('t/a.stdout'));
  const { stderr } = await box.run(['t/b', '--accept', '--repeat', '3']);
  expect(stderr).toContain('accepting t/b.stdout also changed t/a.stdout, which is a link to it');
});
