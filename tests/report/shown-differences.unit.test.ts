import { expect, test } from 'vitest';
import { changedPaths } from '../../src/compare/data/changed-paths.ts';
import { canonicalJson } from '../../src/compare/data/json.ts';
import { canonicalYaml } from '../../src/compare/data/yaml.ts';
import { cutDiff } from '../../src/report/long-lines.ts';

const exactly = (left, right) => left === right;
const paths = (old, fresh, same = exactly) =>
  changedPaths(canonicalJson(JSON.stringify(old)), canonicalJson(JSON.stringify(fresh)), same);
const range = (length) => Array.from({ length }, (_, id) => ({ id }));

test.each([
  [{ a: [{ b: 'x,:"]' }] }, { a: [{ b: 'y' }] }, ['.a[0].b: "x,:\\"]" -> "y"']],
  [
    { a: 250, c: 0.05 },
    { b: [-1.5], c: '1' },
    ['.a: removed 250', '.b: added [-1.5]', '.c: 0.05 -> "1" (number -> string)'],
  ],
  [{ 'a.b': { '': 1 } }, { 'a.b': { '': 2 } }, ['.["a.b"][""]: 1 -> 2']],
  [[], {}, ['.: [] -> {} (array -> object)']],
  [
    [0, 1, 0, 1, 0],
    [1, 1, 0, 0, 0],
    ['.[0]: 0 -> 1', '.[3]: 1 -> 0'],
  ],
  [
    range(5000),
    range(5000).toSpliced(4000, 1).toSpliced(7, 0, null),
    ['.[7]: added null', '.[4000]: removed {"id":4000}'],
  ],
])('the paths that differ, case %#', (old, fresh, lines) => expect(paths(old, fresh)).toEqual(lines));

test('the list and its values are bounded', () => {
  expect(paths(range(5000), []).slice(19)).toEqual(['.[19]: removed {"id":19}', '[more paths differ]']);
  const long = 'x'.repeat(1000);
  expect(paths(`${long}A${long}`, `${long}B${long}`)[0]).toMatch(
    /^\.: \.{3}x{20}Ax{59}\.{3} -> \.{3}x{20}Bx{59}\.{3}$/,
  );
});

test('what is tolerated is not listed, even after an insertion', () => {
  const close = (left, right) => Math.abs(left - right) < 0.01;
  expect(paths([1.5, 2.5, 3.5], [1.501, 9, 2.501, 3.501], close)).toEqual(['.[1]: added 9']);
});

test('YAML has documents, tags and keys of any type', () => {
  const [old, fresh] = ['x', 'y'].map((value) => canonicalYaml(`a: 1\n---\n7: !t {k: ${value}}\n`));
  expect(changedPaths(old, fresh, exactly)).toEqual(['document 2: .[7].k: "x" -> "y"']);
});

test('long lines are cut around their difference, once, and between characters', () => {
  const long = '😀'.repeat(2000);
  const lines = cutDiff(['@@ -1,2 +1,3 @@', ` ${long}`, `-${long}.A${long}`, '+new', `+${long}.B${long}`]);
  expect(lines[2]).toMatch(/^-\[\d+ more characters\] 😀+\.A😀+ \[\d+ more characters\]$/u);
  expect(lines[4]).toBe(lines[2].replace('-', '+').replace('A', 'B'));
  expect(lines.every((line) => line.length < 500 && line.isWellFormed())).toBe(true);
  expect(cutDiff(lines)).toEqual(lines);
});

test('a review hides no change', () => {
  const line = (mark, word) => mark + Array(4).fill('x'.repeat(900)).join(word);
  expect(cutDiff(['@@ -1 +1 @@', line('-', 'A'), line('+', 'B')], Infinity)[2].match(/B/g)).toHaveLength(3);
});

test('the mark of a decimal is not shown', () => {
  expect(changedPaths('[15e-1~,"~"]', '[0~,"a"]', exactly)).toEqual(['.[0]: 1.5 -> 0', '.[1]: "~" -> "a"']);
});
