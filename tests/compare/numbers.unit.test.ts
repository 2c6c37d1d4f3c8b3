import fc from 'fast-check';
import { expect, test } from 'vitest';
import { equalWithin } from '../../src/compare/numbers.ts';
import { comparePattern } from '../../src/compare/pattern/compare.ts';
import { TOLERANCES, equalUnder } from '../../src/compare/tolerances.ts';

const asText = (left, right, ignore, tolerance) => equalUnder(Buffer.from(left), Buffer.from(right), ignore, tolerance);
const asPattern = (left, right, ignore, tolerance) =>
  comparePattern(Buffer.from(left), 'p', Buffer.from(right), ignore, undefined, tolerance) === undefined;

test.for([
  ['1.0', '1.1', true],
  ['1.0', '1.10000000000000000001', false],
  ['100.0', '90', true],
  ['90', '100.0', false],
  ['x=0.0.', 'x=-1e-07.', true],
  ['1.5ms', '1.51ms', true],
  ['1.5ms', '1.5s', false],
  ['\x1b[1m1.5', '\x1b[1m1.51', true],
  ['100', '101', false],
  ['1.2.3', '1.21.3', false],
  ['1.2.3', '1.2.31', false],
  ['v1.2', 'v1.21', false],
  ['1234e56', '1235e56', false],
  ['0e12', '0e13', false],
  ['NaN 1.0', 'NaN 1.01', true],
  ['NaN', '0.0', false],
  ['1e999', '2e999', false],
  ['1e999', '1.01e999', true],
])('within 0.1: %j and %j', ([left, right, equal]) => {
  expect(equalWithin(left, right, 0.1)).toBe(equal);
});

test.for([
  ['{{\\w+}} 1.5 {{.*}}', 'a 1.501 2.5', [], true],
  ['{{.*}} 1.5 {{.*}}', 'a 7.0 1.501 b', [], true],
  ['1.5 {{1\\.5}}', '1.501 1.501', [], false],
  ['{{.*}}1.5', '11.501', [], false],
  ['A  1.5 {{x}}', '\x1b[1ma 1.501 x\r', ['case', 'space', 'ansi', 'crlf'], true],
  ['a {{x}} b ', 'a x b\t', ['trailing-space'], true],
  ['a {{x}}', 'ax', ['trailing-space'], false],
])('the pattern %j and %j under %j', ([left, right, ignore, equal]) => {
  expect(asPattern(`${left}\n`, `${right}\n`, ignore, 0.01)).toBe(equal);
});

test.for([
  ['1.001 5.0\n1.002 7.0\n', '1.001 7.0\n1.002 5.0\n', ['order'], true],
  ['1.0\n1.0\n2.0\n', '1.0\n2.0\n2.0\n', ['order'], false],
  ['a \t\nb\n', 'a\nb \n', ['trailing-space'], true],
  [' a  b\n', 'a b\n', ['trailing-space'], false],
  ['a\n', 'a', ['trailing-space'], false],
])('%j and %j under %j', ([left, right, ignore, equal]) => {
  for (const compare of [asText, asPattern]) expect(compare(left, right, ignore, 0.01)).toBe(equal);
});

test('noise passes, and a difference outside what is tolerated never does', () => {
  const changes = fc.constantFrom(
    ['5000.5', '5000.6'],
    ['-2000.5', '2000.5'],
    ['90000000', '90000001'],
    ['1.20000000.3', '1.20000001.3'],
    ['12345678e1', '12345679e1'],
    ['x1.0', 'x1.0000001'],
    ['NaN', '2000.0'],
  );
  const rows = fc.array(fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 3 }), { maxLength: 6 });
  const property = fc.property(rows, changes, fc.subarray([...TOLERANCES]), (values, [before, after], ignore) => {
    const lines = (tail, word) => [...values.map((row) => row.map((n) => n + tail).join(' ')), word];
    const write = (all, start) => all.map((line) => `${start} ${line}\n`).join('');
    const output = (word) => write(lines('.5000001', word)[ignore.includes('order') ? 'reverse' : 'slice'](), 'at');
    for (const [compare, start] of [
      [asText, 'at'],
      [asPattern, 'at'],
      [asPattern, '{{[a-z]+}}'],
    ]) {
      expect(compare(write(lines('.5', before), start), output(before), ignore, 1e-6)).toBe(true);
      expect(compare(write(lines('.5', before), start), output(after), ignore, 1e-6)).toBe(false);
    }
  });
  fc.assert(property, { seed: 18, numRuns: 100 });
});

test.for(['1', '1.', '1e', '-', '1.5 '])('a long run of %j takes linear time', (piece) => {
  expect(equalWithin(`${piece.repeat(200_000)}x`, `${piece.repeat(200_000)}y`, 1)).toBe(false);
});
