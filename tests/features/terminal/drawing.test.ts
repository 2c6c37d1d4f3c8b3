import { join } from 'node:path';
import { expect, test } from 'vitest';
import { written } from '../../support/processes.ts';
import { root, sandbox } from '../../support/sandbox.ts';

const BAR = String.raw`printf 'at 5\033[42m  \033[0m\n'`;
const RECORDED = 'at 5\x1b[42m  \x1b[0m\n';
const NOTE = 'the coloured blanks at the ends of its lines are not checked';

test('golden files without coloured blanks pass with a note, until --accept adds them', async () => {
  const box = sandbox({
    'tests/.cmdtestrc': '--tty=color\n',
    'tests/plain.script': `${BAR}\n`,
    'tests/plain.stdout': 'at 5\n',
    'tests/steps.script': `${BAR}\nfalse\n`,
    'tests/steps.options': '--transcript\n--replace s/at/by/\n',
    'tests/steps.stdout': `$ ${BAR.replace('at', 'by')}\nby 5\n$ false\n[1]\n`,
  });
  const { code, stdout, stderr } = await box.run(['tests', '--strict']);
  expect({ code, notes: (stdout + stderr).split(NOTE).length - 1 }, stdout).toEqual({ code: 0, notes: 2 });
  await box.run(['tests', '--accept']);
  expect(box.read('tests/plain.stdout')).toBe(RECORDED);
  expect(box.read('tests/steps.stdout')).toContain(RECORDED.replace('at', 'by'));
});

test('a golden file with only some of the coloured blanks fails', async () => {
  const box = sandbox({ 'tests/a.script': `${BAR}; ${BAR}\n`, 'tests/a.stdout': `${RECORDED}at 5\n` });
  expect((await box.run(['tests', '--tty=color'])).code).toBe(1);
});

test('documents without coloured blanks pass with a note', async () => {
  const box = sandbox({ 'a.t': `  $ ${BAR}\n  at 5\n`, 'b.md': `\`\`\`console\n$ ${BAR}\nat 5\n\`\`\`\n` });
  for (const args of [['a.t'], ['--dialect=console', 'b.md']]) {
    const { code, stdout, stderr } = await box.run(['--tty=color', ...args], {
      program: join(root, 'bin/cmdtest-doc.cjs'),
    });
    expect({ code, output: stdout + stderr }).toEqual({ code: 0, output: expect.stringContaining(NOTE) });
  }
});

test('a background colour that a step leaves on does not fill the next screen', async () => {
  const box = sandbox({ 'tests/a.script': "printf '\\033[41m'\necho a\n" });
  await box.run(['tests', '--tty=color', '--transcript', '--accept']);
  expect(box.read('tests/a.stdout')).toMatch(/\$ echo a\n.\[41ma.\[0m\n$/);
});

test('a prompt that is printed again in the same place meets a wait', async () => {
  const box = sandbox({
    'tests/a.script': String.raw`for n in 1 2; do printf '\033[H\033[J\033[1mNext\033[m: '; read word; done`,
    'tests/a.keys': 'wait Next:\nenter a\nwait Next:\nenter b\n',
    'tests/a.stdout': 'Next: b\n',
  });
  expect((await box.run(['tests', '--tty', '--timeout=8'])).code).toBe(0);
});

/** It is quick to print, and would take minutes to draw. */
const SLOW = { 'tests/a.script': 'cat flood; echo $$ >done', flood: '\x1b[999S'.repeat(2000) };

test('output that is slow to draw times out, even if the script has exited', async () => {
  const { stdout } = await sandbox(SLOW).run(['tests', '--tty=1000x1000', '--timeout=0.3']);
  expect(stdout).toContain('timed out');
});

test('output that is slow to draw does not hold up a signal', async () => {
  const box = sandbox(SLOW);
  const { child, done } = box.start(['tests', '--tty=1000x1000', '--timeout=0']);
  await written(box, 'done');
  child.kill('SIGTERM');
  const { code, signal } = await done;
  expect(signal ?? code).toBeOneOf(['SIGTERM', 143]);
});
