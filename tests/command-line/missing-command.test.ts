import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

const USES = { 't/b.script': 'set -e; echo hi | "$COMMAND"', 't/b.stdout': 'hi\n' };
const BUILD = 'printf "#!/bin/sh\\ncat\\n" >made; chmod +x made';

test.for([
  ['./nope', /^cmdtest: -c \S+\/nope: there is no such file\n$/],
  ['here', /^cmdtest: -c here: it is not on PATH \(for the file here, write .\/here\)\n$/],
])('-c %s is one message, before any test runs', async ([command, message]) => {
  const box = sandbox({ ...USES, here: '' });
  expect(await box.run(['t', '-c', command])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test.for([
  ['a setup builds it', { ...USES, 't/setup-once': BUILD }],
  ['an earlier test builds it', { ...USES, 't/a.script': BUILD }],
  ['the script builds it', { ...USES, 't/b.script': `${BUILD}; echo hi | "$COMMAND"` }],
  ['nothing runs it', { 't/a.script': 'true' }],
])('a -c that does not exist yet is fine if %s', async ([, files]) => {
  expect(await sandbox(files).run(['t', '--strict', '-c', './made'])).toMatchObject({ code: 0, stderr: '' });
});

test.for([
  [[], 'FAIL: b: its script uses $COMMAND, which is not set; name the program with -c'],
  [['-c', 'nope'], 'FAIL: b: its script runs $COMMAND, which is nope, but it is not on PATH'],
])('under %j a failure gives the cause, and no diff', async ([flags, line]) => {
  const { stdout, stderr } = await sandbox({ ...USES, 't/setup': 'true' }).run(['t', ...flags]);
  expect([stdout.split('\n\n')[0], stderr]).toEqual([line, '']);
});

test("one suite's missing program does not stop another suite", async () => {
  const box = sandbox({ ...USES, 't/.cmdtestrc': '--command ./nope', 'u/a.script': 'true' });
  expect(await box.run(['t', 'u'])).toMatchObject({ code: 1, stdout: expect.stringContaining('1/2 tests OK') });
});
