import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

const files = {
  'tests/.cmdtestrc': '',
  'tests/common/lib.sh': '',
  'tests/one/a.script': '',
  'tests/one/a.before/deep/file': '',
  'tests/one/a.after/stdout': '',
  'tests/one/a.after@darwin/file': '',
  'tests/one/a.stdout@darwin': '',
  'tests/one/b.script': '',
  'tests/one/b/fixture': '',
  'tests/one/setup': '',
  'tests/one/data/shared.txt': '',
  'tests/two/run.script': '',
  'tests/two/run.options': '--each cases/*/\n',
  'tests/two/cases/v1.2/src/main.c': '',
  'tests/two/cases/v1.2.after/out': '',
  'tests/two/cases/v2/main.c': '',
};
const [A, B, V1, V2] = ['tests/one/a', 'tests/one/b', 'tests/two/run:cases/v1.2', 'tests/two/run:cases/v2'];

test.for([
  ['tests/one/a.before/deep/file', [A]],
  ['tests/one/a.after/stdout', [A]],
  ['tests/one/a.after@darwin/file', [A]],
  ['tests/one/a.stdout@darwin', [A]],
  ['tests/one/b/fixture', [B]],
  ['tests/one/setup', [A, B]],
  ['tests/one/data/shared.txt', [A, B]],
  ['tests/.cmdtestrc', [A, B, V1, V2]],
  ['tests/common/lib.sh', [A, B, V1, V2]],
  ['tests/two/cases/v1.2', [V1]],
  ['tests/two/cases/v1.2/src/main.c', [V1]],
  ['tests/two/cases/v1.2.after/out', [V1]],
])('%s selects %j', async ([path, ids]) => {
  expect(await sandbox(files).run([path, '--list'])).toMatchObject({ stdout: `${ids.join('\n')}\n`, stderr: '' });
});

test('a file outside every suite, or one that is missing, is exit 2', async () => {
  const box = sandbox({ ...files, 'src/main.c': '' });
  for (const path of ['src/main.c', 'tests/one/a.before/gone']) expect((await box.run([path])).code).toBe(2);
});
