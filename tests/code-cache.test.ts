import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bytecodeFor, cacheName, compile, packCache } from '../bin/load.cjs';
import { root, sandbox } from './support/sandbox.ts';

test('only a whole cache for the same source is used', () => {
  const [source, bytecode] = [Buffer.from('one()'), Buffer.from('bytecode')];
  const cache = packCache(source, bytecode);
  const box = sandbox();
  const read = (bytes, from = source) => (box.write({ cache: bytes }), bytecodeFor(from, box.path('cache')));
  expect(read(cache)).toEqual(bytecode);
  expect(read(cache, Buffer.from('two()'))).toBeUndefined();
  for (const at of cache.keys()) {
    expect(read(cache.subarray(0, at))).toBeUndefined();
    expect(read(cache.map((byte, index) => (index === at ? byte ^ 4 : byte)))).toBeUndefined();
  }
  for (const unreadable of [box.dir, box.path('missing')]) expect(bytecodeFor(source, unreadable)).toBeUndefined();
});

test("V8 takes the build's cache", () => {
  const source = readFileSync(`${root}/dist/cmdtest.cjs`);
  const bytecode = bytecodeFor(source, `${root}/dist/${cacheName('cmdtest.cjs')}`);
  expect(compile(source.toString(), 'cmdtest.cjs', bytecode).cachedDataRejected).toBe(false);
});
