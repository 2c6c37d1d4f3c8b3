import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain } from '../../src/compare/explain.ts';
import { loadDataMask } from '../../src/compare/masks/data.ts';
import { parseMasks } from '../../src/compare/masks/names.ts';
import { valueMask } from '../../src/compare/masks/values.ts';
import { sandbox, sh } from '../support/sandbox.ts';

const KINDS = ['uuid', 'address', 'time', 'duration'];
const mask = (text, kinds = KINDS) => valueMask(kinds)(Buffer.from(text).toString('latin1'));
const [A, B] = ['123e4567-e89b-42d3-a456-426614174000', '00000000-0000-4000-8000-00000000012d'];
const TIMES = [
  '2024-02-03T04:05:06.789Z',
  '2024-02-03 04:05:06.123456789 +0100',
  '20240203T040506Z',
  'Sat, 03 Feb 2024 04:05:06 GMT',
  'Sat, 3 Feb 2024 04:05:06 -0800',
  'Sat Feb  3 04:05:06 UTC 2024',
  'Sat Feb 3 04:05:06 2024 +0530',
  'Sat 03 Feb 2024 04:05:06 PM CET',
];
const DURATIONS = ['12ms', '1.5 s', '2m3s', '0m0.003s', '2.5e-05 s', '7µs', '1h 2m 3s', '1h30m', '3 seconds'];
const OTHERS = ['1.2.3', 'v1.2s', '1.2.3-4s', '20240203', '2024-02-03', '5 sheep', 'k8s', '1990s', '5m', '0x1234'];

test('times and durations are masked whole, and nothing else is', () => {
  for (const time of TIMES) expect(mask(`[${time} INFO 12]`)).toBe('[<time> INFO 12]');
  for (const duration of DURATIONS) expect(mask(`in ${duration}.`)).toBe('in <duration>.');
  for (const other of OTHERS) expect(mask(other)).toBe(other);
  expect(mask('\x1b[1m5s\x1b[0m s')).toBe('\x1b[1m<duration>\x1b[0m s');
  expect(mask('2024-02-03 04:05:06,123,x')).toBe('<time>,123,x');
});

test.for([
  ...['1s 040ms', '1s200ms', '1h 2m', '3d 4h 5m 6s 7ms', '1 m 3 s', '1 hour, 2 minutes and 3 seconds'].map((text) => [
    text,
  ]),
  ...['1,234ms', '1_234ms', '12,345,678.5 ns', '1.234,5 ms', '1\u202f234 ms'].map((text) => [text]),
  ['12ms 340ms', '<duration> <duration>'],
  ['1.5s 20ms', '<duration> <duration>'],
  ['2s, 20ms', '<duration>, <duration>'],
  ['row,7,250ms', 'row,7,<duration>'],
  ['test 1 234 ms', 'test 1 <duration>'],
  ['\x1b[1m212\x1b[22m ms', '\x1b[1m<duration>\x1b[22m'],
  ['\x1b[33m1m\x1b[0m \x1b[33m3.2s\x1b[0m', '\x1b[33m<duration>\x1b[0m'],
  ['\x1b[38:5:1m 3s', '\x1b[38:5:1m <duration>'],
  ['in\x1b[1m3s\x1b[0mflat', 'in\x1b[1m<duration>\x1b[0mflat'],
  ['2024-02-03\x1b[2mT\x1b[0m04:05:06Z', '<time>\x1b[2m\x1b[0m'],
  [`\x1b[1m${A.slice(0, 8)}\x1b[m${A.slice(8)} ${B} ${A}`, '\x1b[1m<uuid-1>\x1b[m <uuid-2> <uuid-1>'],
])('%j is masked as one value, or as shown', ([text, masked = '<duration>']) => {
  expect(mask(text)).toBe(masked);
});

test('masks take linear time', () => {
  const started = performance.now();
  for (const piece of ['1', '1,234', '1m ', '1 day, ', '\x1b[1m', '1\x1b[0m', '\x1b[1;']) mask(piece.repeat(50_000));
  mask(`\x1b[1m1${'\x1b[0m'.repeat(50_000)}s`);
  expect(performance.now() - started).toBeLessThan(5000);
});

const value = fc.constantFrom(A, B, '0x7ffd12345678', ...TIMES, ...DURATIONS);

test('masking twice is masking once', () => {
  const piece = fc.oneof(value, fc.constantFrom(...OTHERS), fc.constantFrom(...' .-:,_+\n1sm<>', '\x1b[1m', '\\n'));
  const property = fc.property(fc.array(piece), fc.subarray(KINDS), (pieces, kinds) => {
    const once = mask(pieces.join(''), kinds);
    expect(valueMask(kinds)(once)).toBe(once);
  });
  fc.assert(property, { seed: 18, numRuns: 3000 });
});

test('outputs that differ outside what is masked stay different', () => {
  const word = fc.oneof(fc.nat().map(String), fc.constantFrom(...OTHERS, 'INFO', 'WARN', 'failed'));
  const property = fc.property(value, value, word, word, (before, after, one, other) => {
    fc.pre(one !== other);
    expect(mask(`${before} ${one} ${after}`)).not.toBe(mask(`${before} ${other} ${after}`));
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

test.for([
  [
    'json',
    '.a[].id',
    '\ufeff{"a": [ {"id":1.0, "n":1.0},{"id":[2]}]}\r\n',
    '\ufeff{"a": [ {"id":M, "n":1.0},{"id":M}]}\r\n',
  ],
  ['json', '.[1],.[1].a,.[0]["x,y"]', '[{"x,y":1},{"a":2},3]', '[{"x,y":M},M,3]'],
  ['json', '.a', '{"a":\x1b[1m1\x1b[0m}', '{"a":\x1b[1mM\x1b[0m}'],
  ['yaml', '.a,.b,.c,.d', 'a: 1 # n\nb:\n- 2\nc: |\n  x\nd: # n\ne: 5\n', 'a: M # n\nb:\n  M\nc: M\nd: M # n\ne: 5\n'],
  ['yaml', '.a[].id', 'a:\n  - id: 1\n---\na: [{id: 2}]\n', 'a:\n  - id: M\n---\na: [{id: M}]\n'],
])('%s is masked at %s, with its other bytes as they were', async ([format, paths, text, masked]) => {
  const maskData = await loadDataMask(format);
  const expected = masked.replaceAll('M', '"<masked>"');
  for (const encoding of text.startsWith('\ufeff') ? ['utf8', 'utf16le'] : ['utf8']) {
    const bytes = Buffer.from(expected, encoding);
    expect(maskData(Buffer.from(text, encoding), parseMasks(paths), true)).toEqual({ bytes, missing: [] });
    expect(maskData(bytes, parseMasks(paths), true).bytes).toEqual(bytes);
  }
});

test.for([
  ['uid', 'uuid'],
  ['timestamp', 'time'],
  ['items[].id', '.items[].id'],
  ['$.items[*].id', '.items[].id'],
  ['.items[.id', '.items[].id'],
])('--mask %s is refused with %s', ([wrong, right]) => {
  expect(() => parseMasks(wrong)).toThrow(`(did you mean ${right}?)`);
});

test.for([
  [A, B, 'only UUIDs differ: --mask uuid'],
  [`${TIMES[0]} 1ms`, `${TIMES[1]} 2 s`, 'only times and durations differ: --mask time,duration'],
  [`${A} ${A}`, `${A} ${B}`, undefined],
  [`${A} yes`, `${B} no`, undefined],
  ['x 0.30000001', 'x 0.3', 'only the last digits of numbers differ: --tolerance 1e-8'],
  ['0.5', '0.9', undefined],
  ['rate -7e-7', 'rate 2e-9', 'numbers near zero differ; if they should all count as zero, use --tolerance 1e-6'],
  [
    'at 1700000000.25',
    `at ${Date.now() / 1000}`,
    'only numbers that look like timestamps differ; try --accept --repeat 3',
  ],
  ['at 1700000000000', `at ${Date.now()}`, 'only numbers that look like timestamps differ; try --accept --repeat 3'],
  ['size 1200000000', 'size 1200000001', undefined],
])('%j against %j names the narrowest flag', ([expected, actual, words]) => {
  expect(explain(Buffer.from(expected), Buffer.from(actual))).toBe(words);
});

test('masks reach both streams, trees and large output, and warn of what they miss', async () => {
  const box = sandbox({
    't/ids.script': sh(`echo ${A}; echo ${B} ${A} >&2; echo ${B} > f`),
    't/ids.options': '--mask uuid\n--filter sed "s/^/$STREAM /"\n',
    't/ids.after/': '',
    't/large.script': sh(`yes '${A} 12ms' | head -n 40000`),
    't/large.options': '--mask uuid,duration\n',
    't/data.script': sh(`echo '{"id": '$$', "name": "a"}'`),
    't/data.options': '--compare json\n--mask .id,.nmae\n',
    't/plain.script': sh('date -u +%Y-%m-%dT%H:%M:%SZ'),
    't/plain.options': '--mask .id\n',
  });
  const { code, stderr } = await box.run(['t', '--accept']);
  expect(code).toBe(0);
  expect(['ids.stdout', 'ids.stderr', 'ids.after/f', 'data.stdout'].map((name) => box.read(`t/${name}`))).toEqual([
    'stdout <uuid-1>\n',
    'stderr <uuid-2> <uuid-1>\n',
    'file <uuid-2>\n',
    '{"id": "<masked>", "name": "a"}\n',
  ]);
  expect(box.read('t/large.stdout') === '<uuid-1> <duration>\n'.repeat(40000)).toBe(true);
  expect(stderr).toContain('data: --mask finds nothing in stdout at .nmae (did you mean .name?)');
  expect(stderr).toContain('plain: --mask with a path such as .id does nothing without --compare');
  expect(stderr).toMatch(/plain.stdout holds today's date .* use --mask time/);
});
