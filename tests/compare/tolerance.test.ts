import { chmodSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, sh } from '../support/sandbox.ts';

test('--tolerance applies to text, patterns, data and trees', async () => {
  const cases = {
    text: ['x 1.0', 'x 1.0000001'],
    json: ['{"a":6.022e23,"b":1,"c":2.0}', '{"c":2,"b":1.0000001,"a":6.0220001e23}', '--compare json'],
    yaml: ['a: [0.0, .nan]', 'a: [-1e-9, .nan]', '--compare yaml'],
    'bad-integer': ['[0.5,90000000]', '[0.5000001,90000001]', '--compare json'],
    'bad-string': ['["1.0"]', '["1.0000001"]', '--compare json'],
    'bad-key': ['1.0: a', '1.0000001: a', '--compare yaml'],
  };
  const box = sandbox({
    't/.cmdtestrc': '--tolerance 1e-6\n',
    't/pattern.script': sh('echo "$$ 1.0000001"'),
    't/pattern.stdout-pattern': '{{\\d+}} 1.0\n',
    't/tree.script': sh('echo 1.0000001 >f'),
    't/tree.after/f': '1.0\n',
  });
  for (const [name, [golden, output, options = '']] of Object.entries(cases))
    box.write({
      [`t/${name}.script`]: sh(`echo '${output}'`),
      [`t/${name}.stdout`]: `${golden}\n`,
      [`t/${name}.options`]: options,
    });
  const { stdout } = await box.run(['t']);
  expect(stdout).toContain('5/8 tests OK');
  expect(readdirSync(box.path('t')).filter((name) => name.endsWith('-actual'))).toEqual(
    ['bad-integer', 'bad-key', 'bad-string'].map((name) => `${name}.stdout-actual`),
  );
  expect(stdout).toContain('.[1]: 90000000 -> 90000001');
  expect(stdout).not.toContain('.[0]: 0.5');
});

test('--ignore-file leaves paths out of both trees and of the recording', async () => {
  const box = sandbox({
    't/a.script': sh('mkdir -p d/.git', 'mkfifo d/.git/p d/x.sock', 'echo $$ >log', 'touch d/log'),
    't/a.options': '--ignore-file .git/\n--ignore-file *.sock\n--ignore-file /log\n',
    't/a.after/': '',
    't/b.script': sh('true'),
    't/b.options': '--ignore-file x\n',
  });
  expect((await box.run(['t', '--accept'])).code).toBe(0);
  expect(readdirSync(box.path('t/a.after'), { recursive: true })).toEqual(['d', 'd/log']);
  box.write({ 't/a.after/log': 'old' });
  const { code, stdout, stderr } = await box.run(['t']);
  expect(code).toBe(0);
  expect(stdout + stderr).toContain('t/b: --ignore-file does nothing');
});

test('both apply under --against', async () => {
  const box = sandbox({ 't/a.script': sh('cd "$DATADIR"', 'echo $$ >pid', '"$COMMAND" 1.0000001 | tee f') });
  box.write({ 'one.sh': '#!/bin/sh\necho 1.0\n' });
  chmodSync(box.path('one.sh'), 0o755);
  const run = (...flags) => box.run(['t', '--command=/bin/echo', '--against=./one.sh', '--tolerance=1e-6', ...flags]);
  expect((await run('--ignore-file=pid')).code).toBe(0);
  expect((await run()).code).toBe(1);
});

test.for([
  ['--tolerance=1%', 'write 0.01'],
  ['--tolerance=NaN', 'is not a tolerance'],
  ['--ignore-file=!a', 'cannot start with "!"'],
])('%s is refused', async ([flag, message]) => {
  expect(await sandbox().run([flag, '.'])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('learning leaves to --tolerance what that covers, and keeps a round constant', async () => {
  const box = sandbox({ 't/a.script': 'echo "pid $$ sum 0.3333333$$"; echo "took $$.25s"; echo "limit 5.00s"' });
  await box.run(['t', '--accept', '--repeat=2', '--tolerance=1e-6']);
  expect(box.read('t/a.stdout-pattern')).toMatch(/^pid \{\{\S+\}\} sum 0\.3333333\d+\ntook \{\{.*\nlimit 5\.00s\n$/);
});
