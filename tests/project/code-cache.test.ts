import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bytecodeFor, compile, packCache } from '../../bin/load.cjs';
import { root, sandbox } from '../support/sandbox.ts';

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

test('V8 takes the bytecode that a first run of cmdtest stored', async () => {
  const box = sandbox({ 't/a.script': 'true' });
  const stored = async (args) => {
    expect(await box.run(args, { env: { XDG_CACHE_HOME: box.dir } })).toMatchObject({ code: 0 });
    return box.list('cmdtest-ts/bytecode').find((each) => each.includes('-cmdtest.cjs.'));
  };
  // It would lack the functions that run a test.
  expect(await stored(['--version'])).toBeUndefined();
  const name = await stored(['t']);
  const source = readFileSync(`${root}/dist/cmdtest.cjs`);
  const bytecode = bytecodeFor(source, box.path(`cmdtest-ts/bytecode/${name}`));
  expect(compile(source.toString(), 'cmdtest.cjs', bytecode).cachedDataRejected).toBe(false);
});

test('the build holds no bytecode', () => {
  expect(readdirSync(`${root}/dist`).filter((name) => name.endsWith('.cache'))).toEqual([]);
});

test('a run stores bytecode for the next, and no state of the cache changes a run', () => {
  const source = "console.log('ran');";
  const box = sandbox({ 'dist/cmdtest.cjs': source });
  cpSync(`${root}/bin`, box.path('bin'), { recursive: true });
  box.env.XDG_CACHE_HOME = box.path('cache');
  const directory = box.path('cache/cmdtest-ts/bytecode');
  const run = (printed = 'ran\n') =>
    expect(
      spawnSync(process.execPath, [box.path('bin/cmdtest.cjs')], { env: box.env, encoding: 'utf8' }),
    ).toMatchObject({ status: 0, stdout: printed, stderr: '' });

  run();
  const [name] = readdirSync(directory);
  const path = `${directory}/${name}`;
  expect([directory, path].map((made) => statSync(made).mode & 0o777)).toEqual([0o700, 0o600]);

  const { ino } = statSync(path);
  run();
  expect(statSync(path).ino).toBe(ino);

  chmodSync(path, 0o666);
  run();
  expect(statSync(path).mode & 0o777).toBe(0o600);

  writeFileSync(path, readFileSync(path).fill(7, 40, 60));
  writeFileSync(`${directory}/old.cache`, '');
  utimesSync(`${directory}/old.cache`, 0, 0);
  run();
  expect(compile(source, 'stored', bytecodeFor(Buffer.from(source), path)).cachedDataRejected).toBe(false);
  expect(readdirSync(directory)).toEqual([name]);

  box.write({ 'dist/cmdtest.cjs': source.replace('ran', 'new') });
  run('new\n');

  rmSync(directory, { recursive: true });
  writeFileSync(directory, '');
  run('new\n');
});

test('the file that every run loads is ASCII, which is quicker to decode', () => {
  expect(readFileSync(`${root}/dist/cmdtest.cjs`, 'utf8').match(/.*\P{ASCII}.*/gu)).toBeNull();
});
