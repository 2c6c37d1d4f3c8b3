import { expect, test } from 'vitest';
import { readCramVariable } from '../../src/documents/sessions/cram-options.ts';
import { runDoc } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';

const IN_BASH = '    $ echo ${TESTSHELL##*/} $TZ *; shopt -q extglob\n    bash EST5 *\n';

test('.cramrc is obeyed for cram files only, and what is not gets a note', async (context) => {
  needs(context, 'bash');
  const box = sandbox({
    '.cramrc':
      '# ours\n[DEFAULT]\nindent: 4\n[cram]\nShell = bash\nshell-opts = -f\n  -O "extglob"\npreserve-env = Yes\nverbose = 1\n',
    'a.t': IN_BASH,
    'b.md': '```console\n$ case $- in *f*) false; esac\n```\n',
  });
  expect(await runDoc(box, ['a.t', 'b.md', '--strict'], { env: { TZ: 'EST5' } })).toMatchObject({
    code: 0,
    stderr: 'cmdtest-doc: note: .cramrc:9: verbose is ignored; cmdtest-doc has --verbose\n',
  });
});

test('the command line wins over $CRAMRC, and $CRAM over both', async (context) => {
  needs(context, 'bash');
  const box = sandbox({ rc: '[cram]\nindent = 3\nshell = none\npreserve-env = on\n', 'a.t': IN_BASH });
  const env = { TZ: 'EST5', NAME: 'rc', CRAMRC: '$NAME', CRAM: "--shell bash --shell-opts='-O extglob'" };
  expect(await runDoc(box, ['.', '--indent=4', '--shell=sh'], { env })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('note: $CRAM overrides --shell'),
  });
});

test('$CRAM is split and shortened as cram allows', () => {
  expect(readCramVariable(String.raw`-vE --ind 3 --xunit-file out --shell-o="a\ b 'c d'"`)).toEqual({
    options: { preserveEnv: true, indent: 3, shellArguments: ['a b', 'c d'] },
    notes: ['$CRAM: -v is ignored', '$CRAM: xunit-file is ignored; cmdtest-doc has --report junit=FILE'],
  });
  expect(() => readCramVariable('--shell')).toThrow('$CRAM: --shell needs a value');
});

test('a mistake in .cramrc stops only a run with cram files', async () => {
  const box = sandbox({ '.cramrc': '[cram]\nindent = x\n', 'a.t': '  $ true\n', 'b.md': '```console\n$ true\n```\n' });
  const [cram, other] = await Promise.all([runDoc(box, ['a.t']), runDoc(box, ['b.md'])]);
  expect(cram).toMatchObject({ code: 2, stderr: expect.stringContaining('.cramrc:2: indent must be a number') });
  expect(other).toMatchObject({ code: 0, stderr: '' });
});

test('a .cramrc that is not in the working directory gets a note', async () => {
  const box = sandbox({ 'tests/.cramrc': '[cram]\nshell = none\n', 'tests/a.t': '  $ true\n' });
  expect(await runDoc(box, ['tests'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('tests/.cramrc is not read'),
  });
});

test('under zsh, a file may change PATH', async (context) => {
  needs(context, 'zsh');
  const box = sandbox({ 'a.t': '  $ PATH=/none\n  $ echo a\n  a\n' });
  expect(await runDoc(box, ['a.t', '--shell=zsh'])).toMatchObject({ code: 0 });
});

test("bash's exported functions reach the file", async (context) => {
  needs(context, 'bash');
  const env = { 'BASH_FUNC_greet%%': '() { echo a; }' };
  expect(await runDoc(sandbox({ 'a.t': '  $ greet\n  a\n' }), ['a.t', '--shell=bash'], { env })).toMatchObject({
    code: 0,
  });
});
