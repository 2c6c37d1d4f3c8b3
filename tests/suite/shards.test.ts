import { expect, test } from 'vitest';
import { needs, sandbox, sh, withPrograms } from '../support/sandbox.ts';

const files = {
  't/x/1.options': '--needs 2',
  't/x/2.options': '--needs ../y/3',
  't/x/4.options': '--skip=later',
  't/z/.cmdtestrc': '--shared-datadir',
};
for (const suite of ['x', 'y', 'z'])
  for (let n = 0; n < 8; n++) files[`t/${suite}/${n}.script`] = sh(n === 7 ? 'printf "\\377"' : '');

test('GNU parallel runs three shards, and --merge gives the verdicts of a single run', async (context) => {
  needs(context, 'parallel');
  const box = sandbox(files);
  const command = [
    '--will-cite',
    '--sshlogin',
    ':',
    'cmdtest t -q --shard {}/3 --report json=shard-{}.json',
    ':::',
    '1',
    '2',
    '3',
  ];
  await box.run(command, { program: 'parallel', env: { ...withPrograms(box), HOME: box.top } });
  const read = (name) => JSON.parse(box.read(name));
  const shards = [1, 2, 3].map((n) => read(`shard-${n}.json`).tests.map(({ id }) => id));
  expect(shards.every((ids) => ids.length > 0)).toBe(true);
  expect(shards.find((ids) => ids.includes('t/x/1'))).toEqual(expect.arrayContaining(['t/x/2', 't/y/3']));
  expect(shards.filter((ids) => ids.some((id) => id.startsWith('t/z/')))).toHaveLength(1);

  const merged = await box.run([
    '--merge',
    'shard-3.json',
    'shard-1.json',
    'shard-2.json',
    '--report',
    'json=merged.json',
  ]);
  const single = await box.run(['t', '--report', 'json=single.json']);
  const verdicts = (name) =>
    Object.fromEntries(read(name).tests.map(({ id, status, failures }) => [id, { status, failures }]));
  expect(verdicts('merged.json')).toEqual(verdicts('single.json'));
  expect([merged.code, merged.stdout]).toEqual([1, single.stdout.replace(/\n\nTo rerun.*\nTo accept.*/, '')]);
});

test("Bazel's variables choose a shard and a JUnit file, and the scripts don't see them", async () => {
  const hidden = sh('! env | grep -e ^TEST_SHARD -e ^TEST_TOTAL -e ^XML_OUTPUT');
  const box = sandbox(Object.fromEntries(['a', 'b', 'c', 'd', 'e', 'f'].map((name) => [`t/${name}.script`, hidden])));
  const env = {
    TEST_TOTAL_SHARDS: '2',
    TEST_SHARD_INDEX: '1',
    TEST_SHARD_STATUS_FILE: box.path('status'),
    XML_OUTPUT_FILE: box.path('out.xml'),
  };
  const count = (await box.run(['t', '--shard', '2/2', '--list'])).stdout.split('\n').length - 1;
  expect(count).toBeLessThan(6);
  expect(await box.run(['t'], { env })).toMatchObject({ code: 0, stdout: `${count}/${count} tests OK, 0 failures\n` });
  expect(box.exists('status')).toBe(true);
  expect(box.read('out.xml').match(/<testcase /g)).toHaveLength(count);
});
