import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { terminal } from '../support/terminal.ts';
import { massChange } from './support.ts';

async function reviewOf(context, box) {
  const tty = terminal(context, box);
  tty.type('cmdtest t --review; echo "status $?"');
  await tty.shows(/\(change 1\/1\).*\?$/);
  return tty;
}

const stateOf = (box) =>
  fs
    .readdirSync(box.path('t'), { recursive: true })
    .sort()
    .map((name) => {
      const stats = fs.lstatSync(box.path(`t/${name}`));
      const content = stats.isSymbolicLink()
        ? fs.readlinkSync(box.path(`t/${name}`))
        : stats.isFile() && box.read(`t/${name}`);
      return { name, mode: stats.mode, content, second: Math.round(stats.mtimeMs / 1000) };
    });

test('three keys accept the mass change, and leave both regressions failing', async (context) => {
  const box = massChange();
  const tty = await reviewOf(context, box);
  tty.press('a');
  expect(await tty.shows(/\(1\/2\)/)).toMatch(/this test has:\n\| dd9fc2e {2}c03\n\| {3}-total 4/);
  tty.press('s', 's');
  expect(await tty.shows(/status 1/)).toContain('12/14 tests OK, 2 failures, 12 accepted');
  expect(['c01', 'c03', 'c07'].map((name) => box.read(`t/${name}.stdout`).includes("'"))).toEqual([true, false, false]);
});

test('undo restores golden files, links, trees and evidence, and quitting gives a count', async (context) => {
  const box = massChange();
  box.write({ 't/tree.script': `echo "'f'" >f`, 't/tree.after/f': 'f\n' });
  fs.chmodSync(box.path('t/c01.stdout'), 0o640);
  fs.renameSync(box.path('t/c02.stdout'), box.path('t/linked'));
  fs.symlinkSync('linked', box.path('t/c02.stdout'));
  const tty = await reviewOf(context, box);
  const before = stateOf(box);
  tty.press('a', 'r');
  await tty.shows(/\(2\/2\)/);
  expect(stateOf(box)).not.toEqual(before);
  tty.press('u', 'u', 'q');
  const screen = await tty.shows(/status 1/);
  expect(stateOf(box)).toEqual(before);
  expect(screen.slice(screen.lastIndexOf('? quit'))).toMatch(/^\? quit\n\n15 tests are left for later.\n\nTo rerun/);
});

test('undo does not overwrite a later edit', async (context) => {
  const box = massChange();
  const tty = await reviewOf(context, box);
  tty.press('a');
  await tty.shows(/\(1\/2\)/);
  box.write({ 't/c05.stdout': 'edited\n' });
  tty.press('u', 'q');
  expect(await tty.shows(/status 1/)).toContain('t/c05.stdout has changed since that answer');
  expect([box.read('t/c05.stdout'), box.read('t/c01.stdout').includes("'")]).toEqual(['edited\n', true]);
});

test('one by one, each test has its own answer', async (context) => {
  const box = massChange(6);
  const tty = await reviewOf(context, box);
  tty.press('o', 'a', 's', 'q');
  expect(await tty.shows(/status 1/)).toContain('1/6 tests OK, 5 failures, 1 accepted');
  expect(box.read('t/c01.stdout')).toContain("'");
});
