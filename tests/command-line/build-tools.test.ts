import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { withoutMakeModes } from '../../src/cli/build-tools.ts';
import { cmdtest, needs, root, sandbox, sh, until } from '../support/sandbox.ts';

const outsideMake = { MAKEFLAGS: undefined, MFLAGS: undefined, MAKELEVEL: undefined };
const each = (names, script) => Object.fromEntries([...names].map((name) => [`t/${name}.script`, script]));
/** Passes only once `count` tests have started. */
const meet = (count) => sh('touch "met/$TESTNAME"', `until [ $(ls met | wc -l) -ge ${count} ]; do sleep 0.02; done`);

test.for([
  [' -j2 --jobserver-auth=3,4', ''],
  [' -j --jobserver-fds=3,4 -- A=1', ' -- A=1'],
  ['k -j2 --jobserver-auth=fifo:/a\\ b -- X=a\\ -j3', 'k -- X=a\\ -j3'],
  ['n', ''],
  ['knqt -Int -Otarget -- X=n t', 'k -Int -Otarget -- X=n t'],
  ['n -j2 --no-print-directory', ' --no-print-directory'],
])('MAKEFLAGS "%s" becomes "%s"', ([given, seen]) => {
  expect(withoutMakeModes({ MAKELEVEL: '1', MAKEFLAGS: given }).MAKEFLAGS).toBe(seen);
});

test('scripts see the same with and without make -j and +, and -j auto fills its slots', async (context) => {
  needs(context, 'make');
  const run = `'${cmdtest}' -j auto --timeout 20`;
  const box = sandbox({
    Makefile: `plain:\n\t${run} same\nplus:\n\t+${run} same t\n`,
    'sub.mk': 'all:\n\t@echo built\n',
    'same/a.script': 'make -f sub.mk; echo "$MAKEFLAGS|$MFLAGS"',
    'same/a.stdout': 'built\ns|-s\n',
    'met/': '',
    ...each('abc', meet(process.platform === 'linux' ? 3 : 1)),
  });
  for (const args of [['plain'], ['-j3', 'plain', 'plus']]) {
    expect(await box.run(['-s', ...args], { program: 'make', env: outsideMake })).toMatchObject({
      code: 0,
      stderr: '',
    });
  }
});

test('under make -n a script really runs its own make, and under -j1 auto is one slot', async (context) => {
  needs(context, 'make');
  const box = sandbox({
    Makefile: `accept:\n\t+'${cmdtest}' -j auto --env MAKELEVEL= --accept t\n`,
    'sub.mk': 'all:\n\t@echo built\n',
    ...each('ab', sh('mkdir alone || exit', 'make -f sub.mk', 'echo "$MAKEFLAGS|$MFLAGS"', 'rmdir alone')),
  });
  expect((await box.run(['-nk', '-j1'], { program: 'make', env: outsideMake })).code).toBe(0);
  expect(['t/a.stdout', 't/b.stdout'].map(box.read)).toEqual(['built\nk|-k\n', 'built\nk|-k\n']);
});

test('--merge refuses to write over a report that it reads', async () => {
  const box = sandbox(each('a', 'true'));
  await box.run(['t', '--report', 'json=s.json']);
  const before = box.read('s.json');
  fs.symlinkSync('s.json', box.path('link'));
  for (const flag of ['--report=json=s.json', '--output=link']) {
    const result = await box.run(['--merge', 's.json', flag]);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('would overwrite s.json') });
    expect(box.read('s.json')).toBe(before);
  }
});

test.for(['SIGTERM', 'SIGQUIT'])(
  'tokens of a named pipe are taken as they come, and returned on %s',
  async (signal) => {
    const box = sandbox({ 'met/': '', ...each('abcde', meet(9)) });
    execFileSync('mkfifo', [box.path('pool')]);
    const pool = fs.openSync(box.path('pool'), fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
    onTestFinished(() => fs.closeSync(pool));
    const env = { MAKEFLAGS: ` -j8 --jobserver-auth=fifo:${box.path('pool')}` };
    const { child, done } = box.start(['t', '-j', 'auto'], { env });
    await until(() => box.list('met').length > 0);
    fs.writeSync(pool, 'xy');
    await until(() => box.list('met').length >= 3);
    child.kill(signal);
    await done;
    expect(box.list('met')).toHaveLength(3);
    const back = Buffer.alloc(9);
    expect([...back.toString('latin1', 0, fs.readSync(pool, back))].sort()).toEqual(['x', 'y']);
  },
);

test("Bazel's filter selects, its GoogleTest variables are hidden, and runfiles are not written through", async () => {
  const files = {
    'one.script': sh('! env | grep -e ^GTEST_ -e ^TESTBRIDGE || exit', 'echo new >> d/f'),
    'one.before/d/f': 'old\n',
    'one.after/d/f': 'old\nnew\n',
    'two.script': sh('false'),
  };
  const box = sandbox({ 't/one.before/d/': '', 't/one.after/d/': '' });
  for (const [name, text] of Object.entries(files)) {
    box.write({ [`source/${name}`]: text });
    fs.symlinkSync(box.path(`source/${name}`), box.path(`t/${name}`));
  }
  const env = {
    GTEST_TOTAL_SHARDS: '3',
    GTEST_SHARD_INDEX: '1',
    GTEST_SHARD_STATUS_FILE: 's',
    TESTBRIDGE_TEST_ONLY: 'one',
  };
  expect(await box.run(['t'], { env })).toMatchObject({ code: 0, stdout: '1/1 tests OK, 0 failures\n' });
  for (const [name, text] of Object.entries(files)) expect(box.read(`source/${name}`)).toBe(text);
});

test('a run that cannot start empties earlier reports, and nothing else', async () => {
  const box = sandbox({ ...each('a', 'true'), 't/.cmdtestrc': '--report junit=../rc.xml\n', notes: 'mine\n' });
  const formats = ['json', 'junit', 'tap', 'markdown', 'github', 'html'];
  const flags = [...formats.map((format) => `--report=${format}=${format}`), '--output', 'out'];
  expect((await box.run(['t', ...flags])).code).toBe(0);
  const json = box.read('json');
  box.write({ 't/b.stdout': json, input: json, doc: json, 't/.cmdtestrc': '--timeuot 5\n--report junit=../rc.xml\n' });
  await box.run(['t', '--list', ...flags]);
  expect(box.read('json')).toBe(json);

  const spared = ['notes', 't/b.stdout', 'input'].flatMap((file) => ['--report', `json=${file}`]);
  expect((await box.run(['--nonsense', 't', 'input', ...flags, ...spared])).code).toBe(2);
  await box.run(['--nonsense', '--report', 'json=doc'], { program: join(root, 'bin/cmdtest-doc.cjs') });
  for (const file of [...formats, 'out', 'rc.xml', 'doc']) expect(box.read(file), file).toBe('');
  expect(['notes', 't/b.stdout', 'input'].map(box.read)).toEqual(['mine\n', json, json]);
  expect(await box.run(['--merge', 'json'])).toMatchObject({ code: 2, stderr: expect.stringContaining('is empty') });
});

test("GitHub's step summary is only added to", async () => {
  const box = sandbox(each('a', 'true'));
  const env = { GITHUB_STEP_SUMMARY: box.path('summary') };
  for (const more of [[], ['--nonsense'], []]) await box.run(['t', '--report', 'markdown=summary', ...more], { env });
  expect(box.read('summary').match(/^## 1\/1 tests OK/gm)).toHaveLength(2);
});
