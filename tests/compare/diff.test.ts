import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffText } from '../../src/compare/diff-sections.ts';
import { differenceOf } from '../../src/compare/difference.ts';
import { needs, sandbox } from '../support/sandbox.ts';

const labels = { expected: 'a "golden" file', actual: 'a "golden" file-actual' };
const seed = 1;

function patched(box, expected, actual) {
  box.write({ [labels.expected]: expected });
  const input = diffText(differenceOf(expected, actual, labels).sections);
  const { status, stderr } = spawnSync('patch', ['--binary', '--force', '--fuzz=0', '-p0'], { cwd: box.dir, input });
  expect([status, `${stderr}`]).toEqual([0, '']);
  return box.bytes(labels.expected);
}

test('patch turns the expected bytes into the actual ones', (context) => {
  needs(context, 'patch');
  const box = sandbox();
  const pieces = fc.constantFrom('a\n', 'b\n', 'c\n', '\n', '\r\n', '\xff', '-- ', '\\', '@@ ');
  const output = fc.array(pieces, { maxLength: 40, size: 'max' }).map((parts) => Buffer.from(parts.join(''), 'latin1'));
  const property = fc.property(output, output, (expected, actual) => {
    fc.pre(!expected.equals(actual));
    expect(patched(box, expected, actual)).toEqual(actual);
  });
  fc.assert(property, { seed, numRuns: 150 });
});

const lines = (line) => Buffer.from(Array.from({ length: 200_000 }, (_, n) => `${line(n)}\n`).join(''));

test.for([
  ['no line in common', (n) => `old ${n}`, (n) => `new ${n}`],
  ['the same lines, reversed', (n) => n, (n) => 199_999 - n],
  ['few distinct lines', (n) => n % 7, (n) => (n * n) % 5],
])('200,000 lines, %s: the diff applies', ([, before, after], context) => {
  needs(context, 'patch');
  const actual = lines(after);
  expect(patched(sandbox(), lines(before), actual).equals(actual)).toBe(true);
});

test('many small changes in a large output give a small diff', () => {
  const swapped = lines((n) => (n % 100 < 2 ? n ^ 1 : n));
  const text = diffText(
    differenceOf(
      lines((n) => n),
      swapped,
      labels,
    ).sections,
  );
  expect(`${text}`.match(/^-\d/gm)).toHaveLength(2000);
});
