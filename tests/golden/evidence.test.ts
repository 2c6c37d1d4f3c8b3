import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, sh } from '../support/sandbox.ts';

test("a directory with the name of evidence is the user's own", async () => {
  const box = sandbox({ 't/x.script': sh('echo new'), 't/x.stdout-actual/mine': 'precious' });
  expect((await box.run(['t'])).stderr).toContain('cannot write t/x.stdout-actual: it is a directory');
  await box.run(['t', '--clean']);
  expect(box.read('t/x.stdout-actual/mine')).toBe('precious');
});

test('--clean with -t leaves the evidence of other tests', async () => {
  const box = sandbox({ 't/a.script': sh(), 't/a.stdout-actual': 'a', 't/b.script': sh(), 't/b.stdout-actual': 'b' });
  expect((await box.run(['t', '--clean', '-t', 'a'])).code).toBe(0);
  expect(box.list('t')).toEqual(['a.script', 'b.script', 'b.stdout-actual']);
});

test('--accept --no-run says so when there is nothing to accept', async () => {
  const { stderr } = await sandbox({ 't/a.script': sh() }).run(['t', '--accept', '--no-run']);
  expect(stderr).toContain('nothing to accept');
});

test.runIf(process.platform === 'linux')('a script whose name is not UTF-8 fails, saying so', async () => {
  const box = sandbox({ 't/': '' });
  writeFileSync(Buffer.concat([Buffer.from(box.path('t/')), Buffer.from('\xff.script', 'latin1')]), sh());
  expect(await box.run(['t'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('are not UTF-8; rename them'),
  });
});
