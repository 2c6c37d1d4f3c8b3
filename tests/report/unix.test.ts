import { expect, test } from 'vitest';
import { needs, sandbox } from '../support/sandbox.ts';

const files = {
  't/a.script': 'printf "one\\ntwo\\nTHREE\\n"',
  't/a.stdout': 'one\ntwo\nthree\n',
  't/b.script': 'exit 3',
  't/c.script': 'printf "x\\nY\\n" >f',
  't/c.after/f': 'x\ny\n',
  't/d.script': '',
  't/d.setup': 'false',
  't/passes.script': '',
};

test('each failure has one line, which starts with a file that exists', async () => {
  expect((await sandbox(files).run(['t', '--report=unix'])).stdout.split('\n')).toEqual([
    't/a.stdout:3: a: stdout diff',
    't/b.script:1: b: got exit code 3, expected 0',
    't/c.after/f:2: c: tree diff',
    't/d.setup:1: d: d.setup failed with exit code 1',
    '',
  ]);
});

test("Vim's quickfix list lands on the line that differs", async (context) => {
  needs(context, 'vim');
  const box = sandbox(files);
  await box.run(['t', '--report=unix=errors']);
  await box.run(
    [
      '-u',
      'NONE',
      '-i',
      'NONE',
      '-es',
      '-c',
      'cfile errors',
      '-c',
      "call writefile([getline('.')], 'landed')",
      '-c',
      'qa!',
    ],
    { program: 'vim' },
  );
  expect(box.read('landed')).toBe('three\n');
});
