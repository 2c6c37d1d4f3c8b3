import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { needs, sandbox, sh } from '../support/sandbox.ts';

const lookalikes = 'Bail out!\n...\nok 9\n1..1\n';
const tapSuite = {
  't/a.script': sh('cat t/a.stdout', 'echo new'),
  't/a.stdout': 'Bail out!\n...\nok 9\n',
  't/b # TODO.script': sh('exit 1'),
  't/c#1.script': sh('exit 1'),
  't/c#1.options': '--xfail=known\n',
  't/d.script': sh(),
  't/d.setup': sh(`printf '${lookalikes}'`, 'exit 1'),
};
const run = (box, program, ...args) => spawnSync(program, args, { cwd: box.dir, encoding: 'utf8' }).stdout;

test('Automake and Meson obey nothing that a test prints or is named', async (context) => {
  needs(context, 'automake', 'meson', 'ninja');
  const box = sandbox({
    ...tapSuite,
    'meson.build': "project('p')\ntest('t', find_program('cat'), args: files('r.tap'), protocol: 'tap')\n",
  });
  await box.run(['t', '--report', 'tap=r.tap']);
  const driver = `${run(box, 'automake', '--print-libdir').trim()}/tap-driver.sh`;
  const automake = run(box, 'sh', driver, ...'--test-name t --log-file log --trs-file trs -- cat r.tap'.split(' '));
  expect(automake.match(/^\w+/gm)).toEqual(['FAIL', 'FAIL', 'XFAIL', 'FAIL']);
  run(box, 'meson', 'setup', 'build');
  const meson = run(box, 'meson', 'test', '-C', 'build', '--no-rebuild', '-v');
  expect(meson).toContain('1/4 subtests passed');
  expect(meson).not.toMatch(/unknown/i);
});

test("what does not fit in GitHub's annotation follows it in the log", async () => {
  const lines = Array.from({ length: 100 }, (_, n) => `::error::${'é%'.repeat(30)} ${n}`);
  const box = sandbox({ 't/a.script': sh('cat lines'), lines: `${lines.join('\n')}\n` });
  const { stdout } = await box.run(['t', '--report', 'github']);
  expect(stdout.match(/^\s*::/gm)).toHaveLength(1);
  const message = decodeURIComponent(/^::error .*?::(.*)/.exec(stdout)[1]);
  expect(message.length).toBeLessThanOrEqual(4096);
  expect([...`${message}\n${stdout}`.matchAll(/^(?:\| )?\+(::.*)/gm)].map(([, line]) => line)).toEqual(lines);
});

test("xunit is junit without the attributes that the xUnit plugin's schema refuses", async () => {
  const box = sandbox(tapSuite);
  await box.run(['t', '--report', 'junit=plain', '--report', 'xunit=strict']);
  const plain = box.read('plain');
  expect(box.read('strict')).not.toBe(plain);
  expect(box.read('strict')).toBe(plain.replace(/ file="[^"]*"/g, ''));
  expect(plain).not.toMatch(/<testsuites [^>]*skipped/);
});
