import { expect, test } from 'vitest';
import { screensAround, styleChanges } from '../../../src/features/terminal/style-changes.ts';

const run = (style, text) => `\x1b[${style}m${text}\x1b[0m`;

test.for([
  [`${run('1;31', 'error')}: 1`, `${run(32, 'error')}: 2`, 'line 3: "error" was bold red, and is now green'],
  ['a b c', `${run('4;104', 'a b')} c`, 'line 3: "a b" was plain, and is now underlined on bright blue'],
  [run('38;5;208', '😀'), run('38;2;1;2;255', '😀'), 'line 3: "😀" was colour 208, and is now #0102ff'],
  [run(31, 'one two'), run(32, 'three four'), undefined],
  [run('38;5;999', 'a'), run(32, 'a'), undefined],
])('the change from %j to %j', ([before, after, words]) => {
  const [removed, added] = [before, after].map((line) => [Buffer.from(`${line}\n`).toString('latin1')]);
  expect(styleChanges([{ context: [], removed, added, oldStart: 2, newStart: 2 }])).toBe(words);
});

test('screens are bounded, and hold the first difference', () => {
  for (const width of [1, 5000]) {
    const side = (word) => Buffer.from(`${'x'.repeat(width)}\n`.repeat(300) + `${word}\n`.repeat(300));
    const { actual, isCut } = screensAround({ expected: side('old'), actual: side('new') }, 301);
    expect([actual.includes('new'), actual.split('\n').length, isCut]).toEqual([true, 101, true]);
  }
});
