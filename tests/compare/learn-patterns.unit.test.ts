import fc from 'fast-check';
import { expect, test } from 'vitest';
import { learnPattern } from '../../src/compare/learn/learn.ts';
import { comparePattern } from '../../src/compare/pattern/compare.ts';
import { parsePattern } from '../../src/compare/pattern/parse.ts';

const bytesOf = (line) => Buffer.from(`${line}\n`);
const matches = (pattern, output, ignore = []) => comparePattern(pattern, 'p', output, ignore) === undefined;

test.for([
  [['in 0.41 s', 'in 0.43 s', 'in 0.47 s'], 'in 12.5 s', ['in x s', 'in 0.41 ms', 'in  s']],
  [['id 1234567', 'id 9081726', 'id 5550123'], 'id 3fa9c0e', ['id unknown']],
  [['id 3fa9c0e', 'id 9081726', 'id 12e4567'], 'id abcdefa', ['id 3fa9c0', 'id 3fa9c0g']],
  [['at 9.5 kB/s', 'at 12 MB/s'], 'at 1.1 GB/s', ['at 1 kB/h']],
  [['at 1 kB/s', 'at 1e3 kB/s'], 'at 25 kB/s', ['at x kB/s']],
  [['at 0x1000', 'at 0x2040'], 'at 0x7ffe', ['at 1000']],
  [['ip 10.0.0.11', 'ip 10.0.0.21'], 'ip 10.0.0.7', ['ip 10.0.9.11', 'ip 10.0.7', 'ip 11.0.0.11']],
  [['v1.2', 'v1.10'], 'v1.7', ['v2.2']],
  [['1.2.3fa9c0e', '1.2.12e4a67'], '1.2.abcdef0', ['1.3.3fa9c0e']],
  [['1.15GB of 3.51GB', '1.25GB of 3.51GB'], '2.00GB of 3.51GB', ['1.15GB of 0.00GB']],
  [['pid 4101', 'pid 4102'], 'pid 7', ['pid 41a1', 'pid -1', 'pid 1.5']],
  [['at 2024-05-01T10:00:01Z', 'at 2024-05-01T10:00:02Z'], 'at 2031-12-31T23:59:59Z', ['at never']],
  [['Wed May 15 10:00:01 UTC 2024', 'Wed May 15 10:00:02 UTC 2024'], 'Sun Jun  1 00:00:00 UTC 2025', ['now']],
  [['{"a":{"n":1}}', '{"a":{"n":2}}'], '{"a":{"n":30}}', ['{"a":{"n":1}', '{"a":{"m":1}}']],
])('%j allows %j but not %j', ([seen, allowed, refused]) => {
  const { pattern } = learnPattern(seen.map(bytesOf), false, false);
  for (const line of [...seen, allowed]) expect(matches(pattern, bytesOf(line)), line).toBe(true);
  for (const line of refused) expect(matches(pattern, bytesOf(line)), line).toBe(false);
});

const oneOf = (...values) => fc.constantFrom(...values);
const odd = oneOf(...'{}{}..\\ \t\r\x01\x1b\x7f-+/=:_([*$\xff', '{{', '}}', '...', '  ', '\xc3\xa9', '\xef\xbb\xbf');
const kinds = [
  odd,
  fc.integer({ min: -20, max: 2000 }).map(String),
  oneOf('0.41', '12.5', '0.00', '5e-05', '1.2.3', '-0.5', '1E5', '0:00.01', '0.00user'),
  oneOf('12ms', '1.5s', '0m0.012s', '2m3s', 'w-7', 'w7', 'v1.2', 'v1.10', '0.01s'),
  oneOf('1234567', '9081726', '3fa9c0e', '12e4567', 'ABCDEF1', '0x1f', '0x20'),
  oneOf('ok', 'Word', 'tmpk3x_9a2b', 'tmpzz81_q0c', 'aB+/cd==', 'x-y.z_12', 'e', 's'),
  oneOf('1 kB/s', '2.5 MB/s', '3 B/s', '1e3 kB/s', '-4 kB/s', '7 xB/s'),
  oneOf('2024-05-01T10:00:01Z', '2024-05-01 10:00:02', 'May  1 10:00', '10:00:01', '9:59:59.5'),
];
const RUNS = [0, 1, 2];
const anyPiece = fc.oneof(odd, oneOf(' '), ...kinds);
const threeOf = (piece) => fc.tuple(piece, piece, piece);
const steady = anyPiece.map((text) => RUNS.map(() => text));
const piece = fc.oneof(steady, steady, steady, fc.oneof(...kinds.map(threeOf), threeOf(anyPiece)));
const outputs = fc
  .tuple(fc.array(fc.array(piece, { maxLength: 6 }), { minLength: 1, maxLength: 2 }), oneOf('\n', '\n', ''))
  .map(([lines, end]) =>
    RUNS.map((run) => lines.map((line) => line.map((each) => each[run]).join('')).join('\n') + end),
  );

test('a learnt pattern matches every run that it saw, and no line of it matches just anything', () => {
  let withWildcards = 0;
  const property = fc.property(outputs, fc.boolean(), (texts, anyOrder) => {
    const seen = texts.map((text) => Buffer.from(text, 'latin1'));
    const { pattern, lines, varied } = learnPattern(seen, false, anyOrder);
    if (varied !== undefined) return;
    if (lines.length > 0) withWildcards++;
    for (const output of seen) expect(matches(pattern, output, anyOrder ? ['order'] : []), `${pattern}`).toBe(true);
    for (const { kind, source } of parsePattern(pattern, 'p').lines) {
      expect(kind).not.toBe('gap');
      expect(matches(bytesOf(source), bytesOf('error: no such file!')), source).toBe(false);
    }
  });
  fc.assert(property, { seed: 18, numRuns: 600 });
  expect(withWildcards).toBeGreaterThan(80);
});
