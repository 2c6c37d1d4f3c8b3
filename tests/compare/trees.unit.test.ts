import { expect, test } from 'vitest';
import { diffText } from '../../src/compare/diff-sections.ts';
import { compareTrees } from '../../src/compare/tree.ts';

const file = (text, executable = false) => ({ kind: 'file', bytes: Buffer.from(text), executable });
const link = (target) => ({ kind: 'symlink', target });
const directory = { kind: 'directory' };
const treeOf = (entry) => new Map([['same', file('x')], ...(entry ? [['p', entry]] : [])]);
const compare = (expected, actual, ignore = []) =>
  textOf(compareTrees(treeOf(expected), treeOf(actual), { expected: 'E', actual: 'A' }, ignore));
const textOf = (difference) => difference && diffText(difference.sections).toString();

test.for([
  [file(''), undefined, 'missing: p\n'],
  [undefined, directory, 'added: p/\n'],
  [undefined, link('x'), 'added: p -> x\n'],
  [undefined, file('\0'), 'added: p\n'],
  [undefined, file('a\n'), 'added: p\n--- E/p\n+++ A/p\n@@ -0,0 +1 @@\n+a\n'],
  [file(''), directory, 'changed: p: a directory, expected a file\n'],
  [link('a'), link('b'), 'link: p: points to b, expected a\n'],
  [file('a'), file('a', true), 'mode: p: executable, expected not executable\n'],
  [file('a\n'), file('b\n'), 'changed: p\n--- E/p\n+++ A/p\n@@ -1 +1 @@\n-a\n+b\n'],
])('a difference between trees is named, whatever is tolerated (%#)', ([expected, actual, text]) => {
  expect(compare(expected, actual)).toBe(text);
  expect(compare(expected, actual, ['case', 'space'])).toBe(text);
});

test.for([directory, link('a'), file('\0', true)])('equal trees have no difference (%#)', (entry) => {
  expect(compare(entry, { ...entry })).toBeUndefined();
});

test('tolerances apply to text files only', () => {
  expect(compare(file('a'), file('A'), ['case'])).toBeUndefined();
  expect(compare(file('a'), file('A'))).toMatch(/^changed/);
  expect(compare(file('a\0'), file('A\0'), ['case'])).toMatch(/^changed/);
  expect(compare(file('\x1b]\0\x07'), file(''), ['ansi'])).toMatch(/^changed/);
  expect(compare(file(''), file('\x1b]\0\x07'), ['ansi'])).toMatch(/^changed/);
});
