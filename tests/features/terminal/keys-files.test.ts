import { expect, test } from 'vitest';
import { sandbox } from '../../support/sandbox.ts';

const warnings = ({ stderr }) =>
  stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => line.replace(/^.*warning: /, ''));

test('without --tty, only a file that reads like keys gets a warning', async () => {
  const box = sandbox({
    'tests/a.script': '',
    'tests/a.keys': 'enter y\n',
    'tests/b.script': '',
    'tests/b.keys': 'ssh-rsa A\n',
    'tests/c.keys': 'enter y\n',
  });
  expect(warnings(await box.run(['--list']))).toEqual(['tests/a.keys is ignored: keys are pressed only under --tty']);
});

test('under --tty, a keys file is a PATH and no input, and a stray one gets a warning', async () => {
  const box = sandbox({
    'tests/.cmdtestrc': '--tty\n',
    'tests/a.script': '',
    'tests/a.keys': 'enter\n',
    'tests/login.script': '',
    'tests/login.kyes': 'enter\n',
    'tests/logn.keys': 'enter\n',
    'tests/e.script': '',
    'tests/e.options': '--each cases/*\n',
    'tests/cases/x.in': '',
    'tests/cases/x.keys': 'enter\n',
    'tests/cases/y.in': '',
    'tests/cases/gone.keys': 'enter\n',
  });
  const result = await box.run(['--list', 'tests/a.keys', 'tests/cases/x.keys']);
  expect(result.stdout).toBe('tests/a\ntests/e:cases/x.in\n');
  expect(warnings(result)).toEqual([
    'tests/login.kyes is ignored (did you mean login.keys?)',
    'tests/logn.keys is ignored: it belongs to no test (did you mean login.keys?)',
    'tests/cases/gone.keys is ignored: it belongs to no test',
  ]);
});
