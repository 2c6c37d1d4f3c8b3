import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comparePattern } from '../../src/compare/pattern/compare.ts';
import { TOLERANCES } from '../../src/compare/tolerances.ts';

const compare = (pattern, output, ignore = []) =>
  comparePattern(Buffer.from(pattern), 'p', Buffer.from(output), ignore)?.toString();
const settings = { seed: 1, numRuns: 250 };

test.for([
  ['in {{\\d{2}}} ms\n...\ndone\n', 'in 12 ms\na\nb\ndone\n', []],
  ['a\n...\n', 'a\nb', []],
  ['{{(a)\\1}}{{(b)\\1}}{{(?<n>c)}}{{(?<n>d)\\k<n>}}', 'aabbcdd', []],
  ['{{.+}}', '\r\u2028', []],
  ['\ufeffa\r\n...\r\n', 'a\n', []],
  [Buffer.from('a{{.}}\n', 'utf16le'), 'ab\n', []],
  ['A {{\\d}} {{.*}}\n', ' a   1', ['case', 'space']],
  ['a{{\\d}}\n', '\x1b[1ma1\r\n\x1b[m', ['ansi', 'crlf']],
  ['{{\\d*}}\n\na\n', '\na\n\n', ['blank-lines']],
  ['{{.}}\n{{\\d}}\n', '1\na\n', ['order']],
])('%j matches %j under %j', ([pattern, output, ignore]) => {
  expect(compare(pattern, output, ignore)).toBeUndefined();
});

test.for([
  ['x{{a|b}}\n', 'b\n', 'b\n'],
  ['{{\\d}}\n', '1', '{{\\d}}'],
  ['', '...\n{{{a}}\r\n', '{{\\.\\.\\.}}\n{{\\{\\{\\{}}a}}{{\\r}}\n'],
  ['a{{\\d}}\nb{{\\d}}\n', 'b1\nnew\na2\n', 'b{{\\d}}\nnew\na{{\\d}}\n'],
  ['start\n...\ndone\n', 'begin\n1\n2\nend\n', 'begin\n...\nend\n'],
  ['...\ntotal 3\n...\n', 'a\ntotal 4\nb\n', '...\ntotal 4\n...\n'],
])('%j against %j becomes %j', ([pattern, output, evidence]) => {
  expect(compare(pattern, output)).toBe(evidence);
});

test.for([
  ['a\nb\n', 'a\nx\nb\n', []],
  ['a\n...\n', 'x\na\n', []],
  ['a\n', 'b\n\x1b[m', ['ansi']],
  ['a\n{{\\d}}', 'a\n', ['ansi']],
  ['a\n', 'a\n\x1b[m', []],
  ['a {{\\d}}\n', 'a  1\n', []],
  ['a {{\\d}} b\n', 'a1 b\n', ['space']],
  ['{{\\d}} b\n', '1b\n', ['space']],
  ['{{\\d}} b c\n', '1 bc\n', ['space']],
  ['a{{\\d}}\n', 'A1\n', ['space', 'order']],
  ['a{{^\\d}}\n', 'a1\n', []],
  ['{{a\\x0a}}b\n', 'ab\n', ['case']],
  ['a{{\\x0a}}b\n', 'ab\n', ['case']],
  [`{{\\d}}${'x'.repeat(1001)}\n`, `1${'x'.repeat(1000)}y\n`, []],
])('a near miss fails (%#)', ([pattern, output, ignore]) => {
  expect(compare(pattern, output, ignore)).toBeDefined();
});

test.for(['{{a', '{{a)(b}}', '{{(a)}}{{\\1}}', '{{\\k<n>}}', '{{\\p{L}}}{{\\-}}'])('%s is refused', (line) => {
  expect(() => compare(`never\n${line}\n`, '')).toThrow(/^p:2: /);
});

test('an expression that overruns is named by line', () => {
  const run = () => comparePattern(Buffer.from('...\n{{(a+)+b}}'), 'p', Buffer.from('a'.repeat(60)), [], 50);
  expect(run).toThrow(/^p:2: .*still matching/);
});

const pieces = fc.constantFrom(...'aA1 \n\n\n\r\0{}\xff\xfe', '{{', '...', '\xef\xbb\xbf', '\x1b[m');
const outputs = fc.array(pieces, { maxLength: 16, size: 'max' }).map((parts) => Buffer.from(parts.join(''), 'latin1'));
const rows = fc.array(fc.constantFrom('...', '', 'a', '1', ' A', '{{\\d}}', '{{.*}}', '{{[^a]}}', 'a{{\\s*}}'), {
  maxLength: 5,
});
const patterns = fc.tuple(rows, fc.constantFrom('', '\n')).map(([lines, end]) => Buffer.from(lines.join('\n') + end));
const mix = fc.subarray([...TOLERANCES]);

test('the evidence matches its output, also with more tolerances', () => {
  const property = fc.property(patterns, outputs, mix, (pattern, output, ignore) => {
    const evidence = comparePattern(pattern, 'p', output, ignore) ?? pattern;
    return [ignore, TOLERANCES].every((names) => comparePattern(evidence, 'p', output, names) === undefined);
  });
  fc.assert(property, settings);
});

/** Whether the rows match the lines, by trying every way. */
function tryEveryWay(rows, lines, ignore) {
  const isOptional = (text) => text === '' && ignore.includes('blank-lines');
  const fits = (row, line) => new RegExp(`^${row.replace(/[{}]/g, '')}$`).test(line);
  const anyOrder = ignore.includes('order');
  const [row, ...rest] = rows.filter((each) => !isOptional(each) && !(anyOrder && each === '...'));
  const hasGap = anyOrder && rows.includes('...');
  if (row === undefined) return hasGap || lines.every(isOptional);
  if (row === '...') return [...lines, ''].some((_, at) => tryEveryWay(rest, lines.slice(at), ignore));
  return lines.some((line, at) => {
    if (anyOrder)
      return fits(row, line) && tryEveryWay([...rest, ...(hasGap ? ['...'] : [])], lines.toSpliced(at, 1), ignore);
    return fits(row, line) && lines.slice(0, at).every(isOptional) && tryEveryWay(rest, lines.slice(at + 1), ignore);
  });
}

test('a pattern matches exactly when some way of pairing its lines does', () => {
  const some = (...texts) => fc.array(fc.constantFrom(...texts), { maxLength: 4 });
  const text = (lines) => lines.map((line) => `${line}\n`).join('');
  const inputs = [
    some('...', '', 'a', '1', '{{\\d}}', '{{\\d*}}', '{{.*}}'),
    some('', 'a', '1', '2'),
    fc.subarray(['order', 'blank-lines']),
  ];
  const property = fc.property(...inputs, (rows, lines, ignore) => {
    expect(compare(text(rows), text(lines), ignore) === undefined).toBe(tryEveryWay(rows, lines, ignore));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a line that still matches is never lost', () => {
  const numbers = fc.shuffledSubarray([1, 2, 3, 4, 5, 6, 7, 8]);
  const property = fc.property(numbers, numbers, mix, (before, after, ignore) => {
    const row = (n) => (n > 6 ? '...' : n > 4 ? `${n} took 9` : `${n} took {{\\d}}`);
    const pattern = before.map((n) => `${row(n)}\n`).join('');
    const evidence = compare(pattern, after.map((n) => `${n} took 9\n`).join(''), ignore) ?? pattern;
    return before.every((n) => (n <= 6 && !after.includes(n)) || evidence.split('\n').includes(row(n)));
  });
  fc.assert(property, settings);
});

test('a change that no tolerance covers always fails', () => {
  const property = fc.property(outputs, outputs, mix, (before, after, ignore) => {
    const [old, fresh] = [0xfc, 0xfd].map((byte) => Buffer.concat([before, Buffer.of(byte), after]));
    return comparePattern(comparePattern(Buffer.of(), 'p', old, ignore), 'p', fresh, ignore) !== undefined;
  });
  fc.assert(property, settings);
});

test('30 gaps against 3,000 lines', () => {
  const pattern = '...\n{{a+}}\n'.repeat(30);
  expect(compare(pattern, 'a\n'.repeat(3000))).toBeUndefined();
  expect(compare(`${pattern}b\n`, 'a\n'.repeat(3000))).toBe(`${pattern}a\n`);
});

test('an input too large for the edit distance keeps its wildcards', () => {
  const lines = (line) => Array.from({ length: 5000 }, (_, n) => `${line(n)}\n`).join('');
  const output = lines((n) => (n % 100 ? `${n} in 5` : 'new'));
  expect(
    compare(
      lines((n) => `${n} in {{\\d}}`),
      output,
    ),
  ).toBe(output.replaceAll('in 5', 'in {{\\d}}'));
});

test('a literal of 1 MB beside an expression', () => {
  const long = 'ab '.repeat(350_000);
  expect(compare(`${long}{{(\\d)\\1}}${long}`, `${long}11${long}`)).toBeUndefined();
  expect(compare(`${long}{{\\d}}`, `${long.toUpperCase()} 1`, ['case', 'space'])).toBeUndefined();
});

test('only a pattern with a final newline insists on it, and accepting leaves its end alone', () => {
  expect(compare('a{{\\d}}', 'a1\n')).toBeUndefined();
  expect(compare('a{{\\d}}', 'a1\n\n')).toBeDefined();
  expect(compare('a{{\\d}}\n', 'a1')).toBe('a{{\\d}}');
  expect(compare('x\na{{\\d}}', 'y\na1\n')).toBe('y\na{{\\d}}');
});

test.for([[[]], [['case', 'space']]])('thousands of lines that start with a wildcard, reversed, under %j', ([more]) => {
  const numbers = Array.from({ length: 2000 }, (_, n) => n);
  const pattern = numbers.map((n) => `{{\\d+}} ms for ſ${n} {{.}}\n`).join('');
  const output = numbers.map((n) => `7 ms for ${more.length > 0 ? ' S' : 'ſ'}${1999 - n} x\n`).join('');
  expect(compare(pattern, output, ['order', ...more])).toBeUndefined();
});
