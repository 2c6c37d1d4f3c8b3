import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffText } from '../../src/compare/diff-sections.ts';
import { differenceOf } from '../../src/compare/difference.ts';
import { containsBytes, replaceBytes } from '../../src/compare/replace-bytes.ts';
import { decodeBytes, encodeText } from '../../src/text/bytes.ts';

const seed = 1;

test('data with a NUL is described by size and first differing byte', () => {
  const text = diffText(
    differenceOf(Buffer.from('ab\0c'), Buffer.from('ab\0de'), { expected: 'x', actual: 'y' }).sections,
  );
  expect(`${text}`).toBe('Binary data differs at byte 4: x has 4 bytes, y has 5 bytes\n');
});

test('any bytes survive decoding and encoding', () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0xed, 0xb2, 0x80, 0xf0, 0x9f, 0xc3, 0xef, 0xbb, 0xbf));
  const survives = (values) => encodeText(decodeBytes(Buffer.from(values))).equals(Buffer.from(values));
  fc.assert(fc.property(fc.array(byte), survives), { seed, numRuns: 2000 });
});

test('a text is found and replaced wherever the chunks are cut', () => {
  const property = fc.property(fc.array(fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 5 })), (parts) => {
    const [chunks, needle] = [parts.map((part) => Buffer.from(part)), Buffer.from('abab')];
    expect(`${Buffer.concat([...replaceBytes(chunks, needle, Buffer.from('X'))])}`).toBe(
      parts.join('').replaceAll('abab', 'X'),
    );
    expect(containsBytes(chunks, needle)).toBe(parts.join('').includes('abab'));
  });
  fc.assert(property, { seed, numRuns: 1000 });
});
