import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { longestFirst } from '../../src/run/schedule/longest-first.ts';
import { sandbox, sh } from '../support/sandbox.ts';

test('the longest come first, within needs, locks, phases, serial suites and once hooks', () => {
  const suiteWith = (settings = {}, once = { setups: [], teardowns: [] }) => ({
    settings: { jobs: 4, ...settings },
    once,
  });
  const [plain, other] = [suiteWith(), suiteWith()];
  const order = (suites, { locks = [], link = () => ({}) } = {}) => {
    const tests = suites.map((suite, n) => ({ n, suite, settings: { locks: locks.includes(n) ? ['db'] : [] } }));
    const plan = { tests, needs: new Map(), phases: new Map(), ...link(tests) };
    return longestFirst(plan, new Map(tests.map((each) => [each, 100 + each.n])))
      .map(({ n }) => n)
      .join('');
  };
  const four = [plain, plain, other, other];
  expect(order(four)).toBe('3210');
  expect(order(four, { locks: [0, 1] })).toBe('0321');
  expect(order(four, { link: ([a, b]) => ({ needs: new Map([[b, [[a]]]]) }) })).toBe('0321');
  expect(order(four, { link: ([a]) => ({ phases: new Map([[a, 'first']]) }) })).toBe('0321');
  for (const suite of [suiteWith({ serial: true }), suiteWith({ sharedDatadir: true })])
    expect(order([suite, suite, other, other])).toBe('0321');
  const hooked = suiteWith({}, { setups: ['setup-once'], teardowns: [] });
  expect(order([hooked, hooked, other, other])).toBe('1032');
});

test('a run remembers durations, the next starts by them, and a bad cache does no harm', async () => {
  const box = sandbox({ 't/a.script': sh(), 't/b.script': sh(), 't/c.script': sh('sleep 0.06') });
  const startOrder = async (args = [], env = {}) => {
    const { code, stdout, stderr } = await box.run(['t', '-j2', '--report=json', ...args], { env });
    expect([code, stderr.replace(/.*--shuffle.*\n/, '')]).toEqual([0, '']);
    const { tests } = JSON.parse(stdout);
    if (args.length === 0) expect(tests.map(({ name }) => name)).toEqual(['a', 'b', 'c']);
    return tests.toSorted((x, y) => x.startedMs - y.startedMs || x.slot - y.slot).map(({ name }) => name);
  };
  await startOrder();
  const directory = `${box.env.XDG_CACHE_HOME}/cmdtest-ts/durations`;
  const path = `${directory}/${readdirSync(directory)[0]}`;
  const stored = JSON.parse(readFileSync(path, 'utf8'));
  expect(stored.durations.map(([name]) => name)).toContain('c');
  const remember = (...durations) => writeFileSync(path, JSON.stringify({ ...stored, durations }));
  remember(['b', 500], ['c', 900], ['a', 'long'], null);
  expect(await startOrder()).toEqual(['c', 'b', 'a']);
  const shuffled = (await box.run(['t', '--list', '--shuffle=1'])).stdout.match(/\w$/gm);
  remember([shuffled[2], 900]);
  expect(await startOrder(['--shuffle=1'])).toEqual(shuffled);
  writeFileSync(path, '{"version');
  expect(await startOrder()).toEqual(['a', 'b', 'c']);
  expect(await startOrder([], { XDG_CACHE_HOME: box.path('t/a.script') })).toEqual(['a', 'b', 'c']);
});

test('--balance cuts by time, spreads new tests, reads its own target, and is checked by --merge', async () => {
  const times = { a: 600, b: 300, c: 200, d: 100 };
  const tests = Object.entries(times).map(([name, durationMs]) => ({
    id: `t/${name}`,
    status: 'passed',
    durationMs,
    failures: [],
  }));
  const report = JSON.stringify({ version: 1, summary: { total: 4, failures: 0 }, tests }, null, 2);
  const box = sandbox({
    '1.json': report,
    'times.json': report,
    ...Object.fromEntries([...'abcdxy'].map((name) => [`t/${name}.script`, sh()])),
  });
  const [, , , overwriting, missing] = await Promise.all([
    box.run(['t', '--shard=1/2', '--balance', '1.json', '--report', 'json=1.json']),
    box.run(['t', '--shard=2/2', '--balance=times.json', '--report=json=2.json', '--shuffle=3']),
    box.run(['t', '--shard=2/2', '--report=json=by-name.json']),
    box.run(['t', '--shard=1/2', '--balance=times.json', '--report=junit=times.json']),
    box.run(['t', '--shard=1/2', '--balance=none.json']),
  ]);
  const namesIn = (file) =>
    JSON.parse(box.read(file))
      .tests.map(({ name }) => name)
      .sort()
      .join('');
  expect([namesIn('1.json'), namesIn('2.json')]).toEqual(['ax', 'bcdy']);
  expect([overwriting.code, box.read('times.json')]).toEqual([2, report]);
  expect(missing).toMatchObject({ code: 2, stderr: expect.stringContaining('none.json does not exist') });
  const [same, mixed] = await Promise.all(
    ['2.json', 'by-name.json'].map((file) => box.run(['--merge', '1.json', file])),
  );
  expect(same).toMatchObject({ code: 0, stdout: expect.stringContaining('6/6 tests OK') });
  expect(mixed).toMatchObject({ code: 2, stderr: expect.stringContaining('cut differently') });
});
