import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Directories } from '../../src/cli/watch/directories.ts';
import { sandbox, sh, until } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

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

test('links, outside suites, modes, new directories and names like our own are all seen', async (context) => {
  const box = sandbox({
    't/a.script': 'true',
    '../linked/b.script': 'true',
    '../outside/c.script': 'true',
    '../far/golden': '',
    'bin/cmdtest-helper': '',
    'tmp/': '',
  });
  fs.symlinkSync('../linked', box.path('link'));
  fs.symlinkSync('../../far/golden', box.path('t/a.stdout'));
  const { child, printed, done } = box.start(['--watch', '--tempdir=tmp', 't', 'link', '../outside']);
  context.onTestFinished(() => (child.kill(), done));
  const runs = () => printed.stdout.split('Watching').length - 1;
  const edits = [
    () => box.write({ '../linked/b.script': ':' }),
    () => box.write({ '../outside/c.script': ':' }),
    () => box.write({ '../far/golden': 'x' }),
    () => box.write({ 'bin/cmdtest-helper': 'x' }),
    () => fs.chmodSync(box.path('bin/cmdtest-helper'), 0o755),
    () => (fs.rmSync(box.path('bin'), { recursive: true }), box.write({ 'bin/new/file': '' })),
    () => box.write({ 'bin/new/file': 'x' }),
  ];
  for (const [index, edit] of edits.entries()) {
    await until(() => runs() === index + 1, `run ${index + 1}`);
    edit();
  }
  await until(() => runs() === edits.length + 1);
});

test('files cost no watches, and running out is said once', () => {
  const box = sandbox({ 'a/1': '', 'a/2': '', 'a/3': '', 'a/4': '', 'b/c/': '', 'b/d/': '' });
  const complaintsWith = (most) => {
    const said = [];
    const directories = new Directories(
      { ignores: () => false, changed() {}, missed: (text) => said.push(text) },
      most,
    );
    directories.add(box.dir);
    directories.close();
    return said;
  };
  expect(complaintsWith(6)).toEqual([]);
  expect(complaintsWith(3)).toEqual([expect.stringMatching(/b\/c, .*max_user_watches/)]);
});
