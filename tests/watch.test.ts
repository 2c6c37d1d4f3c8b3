import { expect, test } from 'vitest';
import { sandbox, sh } from './support/sandbox.ts';
import { terminal } from './support/terminal.ts';

const prompts = (count) => new RegExp(`(Watching for changes[^]*){${count}}`);

test('one edit is one rerun, failures first; evidence is no edit; a key accepts', async (context) => {
  const logged = (name, ...lines) => sh(`printf ${name} >>../log`, ...lines);
  const box = sandbox({
    't/a.script': logged('a'),
    't/b.script': logged('b', 'cat program'),
    't/b.stdout': 'one\n',
    program: 'one\n',
  });
  const tty = terminal(context, box);
  tty.type(
    'stty -a >../before; cmdtest t --watch --report json=report.json; echo "status $?"; stty -a >../after; echo finished',
  );
  await tty.shows(prompts(1));
  box.write({ program: 'two\n' });
  await tty.shows(prompts(2));
  expect(box.exists('t/b.stdout-actual')).toBe(true);
  tty.press('r');
  await tty.shows(prompts(3));
  tty.press('a');
  await tty.shows(prompts(4));
  tty.press('q');
  expect(await tty.shows(/^finished/m)).toContain('status 0');
  expect(box.read('../log')).toMatch(/^ababba(ab|ba)$/);
  expect(box.read('t/b.stdout')).toBe('two\n');
  expect(box.read('../after')).toBe(box.read('../before'));
});

test('tests that write into the working directory do not run for ever, and a bad edit does not end the watch', async (context) => {
  const box = sandbox({ 't/a.script': sh('echo run >>litter') });
  const tty = terminal(context, box);
  tty.type('cmdtest t --watch; echo "status $?"');
  await tty.shows(prompts(1));
  box.write({ 't/a.options': '--nonsense' });
  expect(await tty.shows(prompts(2))).toContain('t/a.options:1: unknown option --nonsense');
  tty.press('C-c');
  await tty.shows(/status 130/);
  expect(box.read('litter')).toBe('run\nrun\n');
});
