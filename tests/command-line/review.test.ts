import { expect, test } from 'vitest';
import { sandbox, sh } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const changed = (name) => ({ [`t/${name}.script`]: sh('echo the new word'), [`t/${name}.stdout`]: 'the old word\n' });

test('one key answers each question, and what was accepted stays so after quitting', async (context) => {
  const box = sandbox({ ...changed('a'), ...changed('b'), ...changed('c'), ...changed('d') });
  const tty = terminal(context, box);
  tty.type('stty -a >before; cmdtest t --review; echo "status $?"; stty -a >after; echo finished');
  await tty.shows(/\(1\/4\)/);
  expect(tty.screen('-e')).toContain('\x1b[7mnew');
  for (const [index, key] of ['a', 'r', 's', 'q'].entries()) {
    await tty.shows(new RegExp(`\\(${index + 1}/4\\)`));
    tty.press(key);
  }
  expect(await tty.shows(/^finished/m)).toContain('1/4 tests OK, 3 failures, 1 accepted\nstatus 1');
  expect(box.read('t/a.stdout')).toBe('the new word\n');
  expect(box.read('t/b.stdout')).toBe('the old word\n');
  expect(box.list('t').filter((name) => name.endsWith('-actual'))).toEqual(['c.stdout-actual', 'd.stdout-actual']);
  expect(box.read('after')).toBe(box.read('before'));
});

test('accepting every difference passes, and Ctrl-C is an interrupt', async (context) => {
  const box = sandbox({ 't/a.script': sh('touch made', 'exit 3'), 't/a.after/': '' });
  const tty = terminal(context, box);
  tty.type('cmdtest t --review; echo "status $?"');
  await tty.shows(/\(1\/2\)/);
  tty.press('a', 'C-c');
  await tty.shows(/status 130/);
  tty.type('cmdtest t --review; echo "status $?"');
  await tty.shows(/\(1\/1\)/);
  tty.press('a');
  await tty.shows(/status 0/);
  expect([box.read('t/a.exit'), box.list('t/a.after')]).toEqual(['3\n', ['made']]);
});
