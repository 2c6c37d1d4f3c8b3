import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TOLERANCES, equalUnder } from '../../src/compare/tolerances.ts';

const bytes = (text) => Buffer.from(text, 'latin1');
const seed = 1;

test.for([
  ['crlf', 'a\r\n', 'a\n', true],
  ['crlf', 'a\rb\n', 'ab\n', false],
  ['ansi', '\x1b[1;31ma\x1b]8;;url\x1b\\\x1b(B\n\x1b[m', 'a\n', true],
  ['ansi', '\x1b]0;a\nb\x07', '', false],
  ['case', 'A\xc3\x89', 'a\xc3\xa9', true],
  ['case', '\xc9', '\xe9', false],
  ['space', ' a \t b ', 'a b\n', true],
  ['space', 'a b', 'ab', false],
  ['blank-lines', '\na\n \n', 'a\n', true],
  ['order', 'a\nb', 'b\na', true],
  ['order', 'a\na\nb\n', 'a\nb\nb\n', false],
  ['order', 'a\n', 'a', false],
])('%s: %j and %j', ([name, left, right, equal]) => {
  expect(equalUnder(bytes(left), bytes(right), [name])).toBe(equal);
});

const pieces = fc.constantFrom('a', 'A', ' ', '\n', '\r', '\x1b', '[', 'm', '\x1b[m', '\xff');
const mix = fc.subarray([...TOLERANCES]);

test('adding a tolerance never makes a pass fail', () => {
  const pairs = fc.array(pieces, { maxLength: 6 }).chain((all) => fc.tuple(fc.constant(all), fc.shuffledSubarray(all)));
  const property = fc.property(pairs, mix, (pair, ignore) => {
    const [left, right] = pair.map((parts) => bytes(parts.join('')));
    return !equalUnder(left, right, ignore) || TOLERANCES.every((more) => equalUnder(left, right, [...ignore, more]));
  });
  fc.assert(property, { seed, numRuns: 5000 });
});

test('a changed invalid byte always fails', () => {
  const text = fc.array(pieces).map((parts) => parts.join(''));
  const property = fc.property(text, text, mix, (before, after, ignore) => {
    return !equalUnder(bytes(`${before}\xfd${after}`), bytes(`${before}\xfe${after}`), ignore);
  });
  fc.assert(property, { seed, numRuns: 500 });
});

test.for([' ', '\x1b]', '\x1b[1', '\r'])('a long run of %j takes linear time', (piece) => {
  expect(equalUnder(bytes(`${piece.repeat(200_000)}!1`), bytes('y'), TOLERANCES)).toBe(false);
});
