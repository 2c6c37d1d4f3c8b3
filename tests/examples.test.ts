import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cmdtest, launchers, needs, root, sandbox } from './support/sandbox.ts';

/** A copy, so that a failing example leaves no evidence in the checkout. */
function copyOfExamples() {
  const box = sandbox();
  cpSync(join(root, 'examples'), box.dir, { recursive: true });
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

test("the README's first example prints what the README says", async () => {
  const readme = readFileSync(join(root, 'README.md'), 'utf8');
  const lines = readme.match(/```console\n(.*?)```/s)[1].split(/(?<=\n)/);
  const commands = lines.filter((line) => line.startsWith('$ ')).map((line) => line.slice(2));
  const stdout = lines.filter((line) => !line.startsWith('$ ')).join('');

  const script = ['cmdtest() { "$PROGRAM" "$@"; }\n', ...commands].join('');
  const result = await sandbox().run(['-ec', script], { program: 'sh', env: { PROGRAM: cmdtest } });
  expect(result).toMatchObject({ code: 0, stdout, stderr: '' });
});
