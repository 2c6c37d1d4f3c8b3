import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comparePattern } from '../../src/compare/pattern/compare.ts';
import { lostWildcards } from '../../src/compare/pattern/lost.ts';

const compare = (pattern, output, ignore = [], limitMs = undefined) =>
  comparePattern(Buffer.from(pattern), 'p', Buffer.from(output), ignore, limitMs)?.toString();

test.for([
  ['built in {{\\d+}} ms, 3 files', 'built in 12 ms, 4 files', 'built in {{\\d+}} ms, 4 files'],
  ['built in {{\\d+}} ms', 'just made in 12 ms', 'just made in {{\\d+}} ms'],
  ['{{\\d+}} of 3 in {{\\d+}} ms', '1 of 4 in 9 ms', '{{\\d+}} of 4 in {{\\d+}} ms'],
  ['took {{\\d+(\\.\\d+)?}}ms', 'took 1.5s', 'took {{\\d+(\\.\\d+)?}}s'],
  ['at 0x{{[0-9a-f]+}}: 3 bytes', 'at 0xab12: 4 bytes', 'at 0x{{[0-9a-f]+}}: 4 bytes'],
  ['job {{.*}} done', 'job x not working', 'job {{.*}} not working'],
  ['open {{.*}}: 3 files', 'open /a b/c: 4 files', 'open {{.*}}: 4 files'],
  ['took {{.*}}ms', 'took 12s', 'took 12s'],
  ['built in {{\\d+}} ms', 'error 404 in page', 'error 404 in page'],
  ['pid: {{\\d+}}', 'errors: 3', 'errors: 3'],
  ['{{\\d\\d:\\d\\d}} starting', '12:01 all done', '{{\\d\\d:\\d\\d}} all done'],
  ['user {{\\d+}} took {{\\d+}} ms', 'user bob took 5 ms', 'user bob took {{\\d+}} ms'],
  ['a {{\\{}}{{\\d+}}{{\\}}} b c', 'a {1} b d', 'a {{\\{}}{{\\d+}}{{\\}}} b d'],
  ['in {{\\d+}} ms, 3 files', 'new\nin 1 ms, 4 files\nmore', 'new\nin {{\\d+}} ms, 4 files\nmore'],
  ['...\n{{\\d+}} has 3 files {{\\d+}}\n...', 'a\n1 has 4 files 2\nb', '...\n{{\\d+}} has 4 files {{\\d+}}\n...'],
])('%j against %j becomes %j, in any order too', ([pattern, output, updated]) => {
  expect(compare(`${pattern}\n`, `${output}\n`)).toBe(`${updated}\n`);
  const sorted = (text) => text.split('\n').sort();
  expect(sorted(compare(`${pattern}\n`, `${output}\n`, ['order']))).toEqual(sorted(`${updated}\n`));
});

test('one changed word leaves every wildcard, and is checked from then on', () => {
  const field = fc.constantFrom(['{{\\d+}}', '12', '345'], ['{{\\S+}}', 'a/b', 'c'], ['{{.*}}', 'x.y', 'z']);
  const inputs = [fc.array(field, { minLength: 2, maxLength: 4 }), fc.nat(), fc.subarray(['order', 'case', 'space'])];
  const property = fc.property(...inputs, (fields, choice, ignore) => {
    const line = (part, word) => {
      const names = ['one', 'two', 'three', 'four', 'five'].with(choice % (fields.length + 1), word);
      return `${fields.map((each, at) => `${names[at]} ${each[part]} `).join('')}${names[fields.length]}\n`;
    };
    const updated = compare(line(0, 'old'), line(1, 'new'), ignore);
    expect(updated).toBe(line(0, 'new'));
    expect(compare(updated, line(2, 'new'), ignore)).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('whatever is kept, the result matches the output', () => {
  const text = (...parts) =>
    fc.array(fc.constantFrom('a', 'b', ' ', '1', '\n', '\r', '...', ...parts)).map((each) => each.join(''));
  const inputs = [
    text('{{\\d+}}', '{{.*}}', '{{^a?}}'),
    text('{', '}', '\x1b[m'),
    fc.subarray(['order', 'space', 'ansi', 'crlf']),
  ];
  const property = fc.property(...inputs, (pattern, output, ignore) => {
    expect(compare(compare(pattern, output, ignore) ?? pattern, output, ignore)).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('an expression that is slow on a part of the line costs only its wildcard', () => {
  const output = `new ${'a'.repeat(60)}b\n`;
  expect(compare('old {{(a+)+}}\n', output, [], 400)).toBe(output);
});

test('a lost wildcard is named', () => {
  const lost = (old, fresh) => lostWildcards(Buffer.from(old), Buffer.from(fresh), 'p');
  expect(lost('a {{\\d}} x\n', 'a {{\\d}} y\n')).toBeUndefined();
  expect(lost('a {{\\d}}\nb {{\\d}}\n', 'c\nb {{\\d}}\n')).toMatch(/^p loses \{\{\\d\}\} of line 1;/);
});
