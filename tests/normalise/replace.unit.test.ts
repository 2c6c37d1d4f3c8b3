import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSubstitution } from '../../src/compare/parse-substitution.ts';
import { applySubstitutions } from '../../src/compare/substitution.ts';

test.for([
  ['s/\\d+/N/', '1 22\n3', 'N N\nN'],
  ['s/^/> /', 'a\n\n', '> a\n> \n'],
  ['s|a\\|b|\\||', 'a|b a', '| a'],
  ['s/\\/tmp/$DATADIR&/', '/tmp', '$DATADIR&'],
  ['s/(a)(b)/\\2$10/gi', 'Ab', 'bA0'],
  ["s/(?<x>a)/$<x>$&\\$1$$$'/", 'a', "aa$1$$'"],
  ['s/./x/', '😀', 'x'],
  ['s-[a\\-c]-\\0\\0-', 'ab-', 'aab--'],
  ['s.a\\..x.', 'a. ab', 'x ab'],
  ['s/a\\-b/\\t/', 'a-b', '\t'],
])('%s', ([text, before, after]) => {
  expect(`${applySubstitutions(Buffer.from(before), [parseSubstitution(text)])}`).toBe(after);
});

test.for([
  ['a/b/', 'write s/REGEX/TEXT/'],
  ['y/a/b/', 'write s/REGEX/TEXT/'],
  ['s/a/$<n>/', '$<n> refers to a group'],
  ['s/a/b', 'closing / is missing'],
  ['s/a/b/c/', 'too many'],
  ['s/a/b/x', 'unknown flag x'],
  ['s//b/', 'empty'],
  ['s/(/b/', 'unterminated group'],
  ['s/(a)/\\2/', '\\2 refers to a group'],
  ['s/a\\1/b/', '\\1 refers to a group'],
])('%s is refused', ([text, message]) => {
  expect(() => parseSubstitution(text)).toThrow(message);
});

test('bytes are kept', () => {
  const same = [parseSubstitution('s/(.)/$1/')];
  const property = fc.property(fc.uint8Array(), (bytes) => applySubstitutions(Buffer.from(bytes), same).equals(bytes));
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('an expression that overruns is named', () => {
  const slow = [parseSubstitution('s/(a+)+b//')];
  expect(() => applySubstitutions(Buffer.from('a'.repeat(60)), slow, 50)).toThrow("'s/(a+)+b//' was still matching");
});

test.for(['s/(\\d)(x)?/\\2<$1>$$&\\$/', 's/(?<n>\\d)/$<n>$<n>/', 's/x*/-/', 's/^a|b$//', 's/(?<=a)./$&0/'])(
  '%s does the same to a long line',
  (text) => {
    const [line, substitution] = ['a1😀 2xb'.repeat(10_000), parseSubstitution(text)];
    const wanted = line.replace(new RegExp(substitution.source, substitution.flags), substitution.replacement);
    expect(`${applySubstitutions(Buffer.from(line), [substitution])}`).toBe(wanted);
  },
);
