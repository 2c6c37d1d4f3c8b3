import { expect, test } from 'vitest';
import { loadReader } from '../../src/compare/data/formats.ts';

const read = async (format, text) =>
  (await loadReader(format))(Buffer.from(text, 'latin1'), 'file', []).toString('latin1');

test.for([
  ['json', '{"a":1,"b":[]}', '{ "b": [ ],\r\n"a": 1 }'],
  ['json', '[1.50, 100, 0, 0.010]', '[15e-1, 1E+2, -0.0, 1e-2]'],
  ['json', '"\\u0041"', '"A"'],
  ['yaml', 'a: &x [1, 2]\nb: *x\n', 'b:\n- 1\n- 2\n"a": [1, 0x2] # note\n'],
  ['yaml', 'a: ~', 'a:'],
  ['yaml', 'a: 1\rb: |\r  x\r', 'a: 1\nb: "x\\n"'],
  ['yaml', '[&x [&x 1], *x, &x 2, *x]', '[[1], 1, 2, 2]'],
])('%s: %j equals %j', async ([format, left, right]) => {
  expect(await read(format, left)).toBe(await read(format, right));
});

test.for([
  ['json', '9007199254740993', '9007199254740992'],
  ['json', '0.10000000000000001', '0.1'],
  ['json', '1e400', '1e401'],
  ['json', '-1', '1'],
  ['json', '10', '1'],
  ['json', '[1,2]', '[2,1]'],
  ['json', '{"a":1}', '{"a":2}'],
  ['json', '{"a":1}', '{"b":1}'],
  ['json', '[0]', '[]'],
  ['json', '[0,0]', '[0]'],
  ['json', '[1,11]', '[11,1]'],
  ['json', '[1,23,4]', '[100,3,4]'],
  ['json', '1.5', '15'],
  ['yaml', '[1, 0]', '[1]'],
  ['yaml', '[a: 1]', '[a: 2]'],
  ['yaml', '!!pairs [a: 1]', '!!pairs [a: 2]'],
  ['yaml', '1\n---\n0', '1e00'],
  ['yaml', '!!string a', 'a'],
  ['json', '1', '"1"'],
  ['json', '{"a":1,"a":2}', '{"a":2}'],
  ['json', '{"__proto__":1}', '{}'],
  ['json', '"\xff"', '"\xfe"'],
  ['yaml', 'a: 0.10000000000000001', 'a: 0.1'],
  ['yaml', 'a: 9007199254740993', 'a: 9007199254740992'],
  ['yaml', '!x a', '!y a'],
  ['yaml', '.inf', '.nan'],
  ['yaml', '1: a', '"1": a'],
  ['yaml', 'a\n---\nb', 'a\n---\nc'],
  ['yaml', '!!binary YQ==', '!!binary Yg=='],
])('%s: %j differs from %j', async ([format, left, right]) => {
  expect(await read(format, left)).not.toBe(await read(format, right));
});

const bomb = Array.from({ length: 40 }, (_, n) => `k${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n');

test.for([
  ['json', '[1,\n2,]', /^file:2: not valid JSON/],
  ['json', '1 2', /^file:1: /],
  ['json', '// note\n1', /^file:1: /],
  ['json', '', /^file:1: /],
  ['json', '['.repeat(100_000), /nested too deeply/],
  ['yaml', 'a: 1\na: 2', /^file:2: not valid YAML/],
  ['yaml', '{1: a,\n 0x1: b}', /^file:2: not valid YAML: Map keys/],
  ['yaml', '['.repeat(100_000), /limit is 1000 levels/],
  ['yaml', '- '.repeat(100_000), /limit is 1000 levels/],
  ['yaml', 'a'.repeat(17 << 20), /limit of 16 MiB/],
  ['yaml', '&a 1\n---\n*a', /no complete anchor/],
  ['yaml', '&a [*a]', /no complete anchor/],
  ['yaml', `k0: &a0 x\n${bomb}`, /too much data/],
])('%s that is not valid is refused (%#)', async ([format, text, message]) => {
  await expect(read(format, text)).rejects.toThrow(message);
});
