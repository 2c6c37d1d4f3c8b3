import { expect, test } from 'vitest';
import { fence, runDoc } from '../../support/documents.ts';
import { sandbox } from '../../support/sandbox.ts';

const block = (...lines) => fence(lines.join('\n'), 'console');

test('--mask and --tty apply to the output, and leave the commands alone', async () => {
  const command = '$ test -t 1 && echo 123e4567-e89b-42d3-a456-426614174000';
  const box = sandbox({ 'a.md': block(command), 'b.t': '  $ test -t 1 && echo yes\n  $ false\n' });
  const flags = ['--mask', 'uuid', '--tty', 'a.md', 'b.t'];
  expect(await runDoc(box, ['--accept', ...flags])).toMatchObject({ code: 0 });
  expect(box.read('a.md').split('\n').slice(1, -2)).toEqual([command, expect.stringMatching(/^\W+uuid\W*1?\W*$/i)]);
  expect(box.read('b.t')).toBe('  $ test -t 1 && echo yes\n  yes\n  $ false\n  [1]\n');
  expect(await runDoc(box, flags)).toMatchObject({ code: 0 });
});
