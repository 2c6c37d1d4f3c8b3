import { expect, test } from 'vitest';
import { idsAmong } from '../../src/changes/ids.ts';
import { changesInText } from '../../src/changes/lines.ts';
import { splitLines } from '../../src/text/lines.ts';

const keysOf = (old, fresh) =>
  changesInText([{ removed: splitLines(`${old}\n`), added: splitLines(`${fresh}\n`) }], 'stdout', false).map(
    ({ key }) => key,
  );

test.for([
  ['warning: x1 is unused', "warning: 'x1' is unused", 'y', "'y'"],
  ['error: a', 'Error: a', 'b: error here', 'b: Error here'],
  ['  a', '    a', '      b', '        b'],
  ['unused variable x', 'unused binding x', 'a: unused variable y', 'a: unused binding y'],
  ['x is unused', "'x' is unused\nsee the manual", 'y is gone', "'y' is gone\nsee the manual"],
])('%j to %j is the same as %j to %j', ([a, b, c, d]) => expect(keysOf(a, b)).toEqual(keysOf(c, d)));

test.for([
  ['cached: yes', 'cached: no', 'valid: yes', 'valid: no'],
  ['yes cached', 'no cached', 'yes valid', 'no valid'],
  ['it is found', 'it is not found', 'it is valid', 'it is not valid'],
  ['total 3 passed', 'total 4 passed', 'total 3 failed', 'total 4 failed'],
  ['hi there', 'hi there!', 'a = b', 'a != b'],
  ['a b', 'a -b', 'n 5', 'n -5'],
  ['the end', 'the end.', 'n 15', 'n 1.5'],
  ['at 1.2.3', 'at 1.2.4', 'at 7.2.3', 'at 7.2.4'],
  ['✓ parse', '✗ parse', '✓ print', '✗ print'],
  ['x is unused', "'x' is unused", 'x is unused', "'x' is used"],
  ['x', "'x'", 'x', "'x"],
  ['a one two', 'a three four', 'b one two', 'b three four'],
])('%j to %j is not %j to %j', ([a, b, c, d]) => expect(keysOf(a, b)).not.toEqual(keysOf(c, d)));

test('hashes that start alike get longer ids', () => {
  const hashes = ['1234567aaaaaaaaa', '1234567bbbbbbbbb', '7654321aaaaaaaaa'];
  expect(hashes.map(idsAmong(hashes))).toEqual([hashes[0], hashes[1], '7654321']);
});
