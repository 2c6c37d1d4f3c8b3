import { expect, test } from 'vitest';
import { parseOptionsFile } from '../../src/cli/options/options-file.ts';
import { sandbox } from '../support/sandbox.ts';

test('lines that only look as if they turned something off get a warning', () => {
  const warns = (line) => {
    const said = [];
    parseOptionsFile(Buffer.from(line), 'rc', 'directory', (message) => said.push(message));
    return said.length > 0;
  };
  const odd = ['skip = false', 'xfail no', '--skip="Off" # later', 'shuffle=0', 'lock none', 'log off', 'output=no'];
  const plain = ['skip', 'skip no network', 'retries 0', 'timeout 0', 'log none', 'color never', 'command false'];
  expect([...odd, ...plain].filter(warns)).toEqual(odd);
});

test('such a line, and a blank last line in args, keep their meaning', async () => {
  const box = sandbox({
    't/a.script': 'false',
    't/a.options': 'skip = false',
    'c/args': '<%s>\n--all \n\n',
    'c/stdout': '<--all ><>',
  });
  const { code, stdout, stderr } = await box.run(['-c', 'printf', 't', 'c']);
  expect(stdout + stderr).toContain('t/a.options:1: this turns --skip on');
  expect(stdout + stderr).toContain('c/args:3: this blank last line');
  expect(stdout + stderr).toContain('c/args:2: the space that ends');
  expect(code).toBe(0);
});
