// Which keys file a test gets, in each layout.
import { expect, test } from 'vitest';
import { sandbox, sh } from '../../support/sandbox.ts';

const READS = sh('read x; echo "got $x"');
const typed = (word) => `${word}\ngot ${word}\n`;

test.for(['exit-early', 'a.exit', 'keys'])(
  'the input %s.txt gets its own keys, and another those of the script',
  async (name) => {
    const box = sandbox({
      't/a.script': READS,
      't/a.options': 'each exit/*.txt\ntty\n',
      't/a.keys': 'enter shared\n',
      [`t/exit/${name}.txt`]: '',
      [`t/exit/${name}.keys`]: 'enter own\n',
      [`t/exit/${name}.stdout`]: typed('own'),
      't/exit/other.txt': '',
      't/exit/other.stdout': typed('shared'),
    });
    expect(await box.run(['t', '--strict'])).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });
  },
);

test('the variants of an unnamed case share its keys', async () => {
  const box = sandbox({
    reads: READS,
    'c/.cmdtestrc': 'command ../reads\ntty\nvariant x\nvariant y\n',
    'c/keys': 'enter hi\n',
    'c/stdout': typed('hi'),
  });
  expect(await box.run(['c', '--strict'])).toMatchObject({ code: 0, stdout: '2/2 tests OK, 0 failures\n' });
});
