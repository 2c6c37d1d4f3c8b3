import * as fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { launchers, sandbox, sh } from '../support/sandbox.ts';

const seed = Number(process.env.CMDTEST_SEED ?? 2011);
const failed = (stdout) => [...new Set(Array.from(stdout.matchAll(/^FAIL: (.*?): /gm), (match) => match[1]))];
const evidence = (box, dir = 't') => box.list(dir).filter((name) => /-(actual|diff)$/.test(name));

/** Random bytes alone would hardly ever hold the sequences that text handling trips over. */
const awkward = [
  '\n',
  '\r\n',
  '\r',
  '\0',
  ' ',
  '\xef\xbb\xbf',
  '\xff\xfe',
  '\xc3',
  '\xed\xa0\x80',
  '\x1b[0m',
  '$DATADIR',
];
const bytes = fc
  .array(
    fc.oneof(
      fc.uint8Array({ maxLength: 200, size: 'max' }).map((array) => Buffer.from(array)),
      fc.string().map((text) => Buffer.from(text)),
      fc.constantFrom(...awkward).map((text) => Buffer.from(text, 'latin1')),
    ),
  )
  .map((parts) => Buffer.concat(parts));

/** These mean that a program could not be started or has crashed, which is never accepted. */
const UNSOUND = [126, 127, 132, 133, 134, 135, 136, 137, 139];
const ordinaryExit = fc.oneof(
  fc.constant(0),
  fc.integer({ min: 1, max: 255 }).filter((code) => !UNSOUND.includes(code)),
);

const behaviour = fc.record({
  stdout: bytes,
  stderr: bytes,
  exit: ordinaryExit,
  oldStdout: fc.option(bytes),
  oldExit: fc.option(ordinaryExit),
  damage: fc.record({ file: fc.nat(), offset: fc.nat(), mask: fc.integer({ min: 1, max: 255 }) }),
});

/** Changes one byte of one of the test's golden files. Returns false if it has no byte to change. */
function changeOneByte(box, name, { file, offset, mask }) {
  const goldens = ['stdout', 'stderr', 'exit']
    .map((suffix) => `t/${name}.${suffix}`)
    .filter((path) => box.exists(path) && box.bytes(path).length > 0);
  if (goldens.length === 0) return false;
  const path = goldens[file % goldens.length];
  const content = box.bytes(path);
  if (path.endsWith('.exit')) {
    // White space in foo.exit means nothing, so only a digit is sure to matter.
    const at = offset % content.toString().trimEnd().length;
    content[at] = 0x30 + ((content[at] - 0x30 + 1 + (mask % 9)) % 10);
  } else {
    content[offset % content.length] ^= mask;
  }
  box.write({ [path]: content });
  return true;
}

describe.each(launchers)('with the %s launcher', (launcher) => {
  // One run judges all the cases, because starting cmdtest costs far more than a test does.
  test(`any result passes once accepted, and fails if one golden byte changes (seed ${seed})`, async () => {
    const cases = fc
      .sample(behaviour, { seed, numRuns: launcher === launchers[0] ? 60 : 10 })
      .map((sampled, index) => ({ ...sampled, name: String(index).padStart(3, '0') }));
    const box = sandbox();
    for (const { name, stdout, stderr, exit, oldStdout, oldExit } of cases) {
      box.write({
        [`${name}.out`]: stdout,
        [`${name}.err`]: stderr,
        [`t/${name}.script`]: sh(`cat ${name}.out`, `cat ${name}.err >&2`, `exit ${exit}`),
        ...(oldStdout !== null && { [`t/${name}.stdout`]: oldStdout }),
        ...(oldExit !== null && { [`t/${name}.exit`]: `${oldExit}\n` }),
      });
    }

    const accepting = await box.run(['--accept', 't'], { launcher });
    expect({ code: accepting.code, failed: failed(accepting.stdout) }).toEqual({ code: 0, failed: [] });
    expect(evidence(box)).toEqual([]);
    const golden = (path) => (box.exists(path) ? box.bytes(path) : Buffer.alloc(0));
    for (const { name, stdout, stderr, exit } of cases) {
      expect(golden(`t/${name}.stdout`).toString('hex'), name).toBe(stdout.toString('hex'));
      expect(golden(`t/${name}.stderr`).toString('hex'), name).toBe(stderr.toString('hex'));
      expect(Number(golden(`t/${name}.exit`).toString()), name).toBe(exit);
    }

    const summary = `${cases.length}/${cases.length} tests OK, 0 failures\n`;
    expect(await box.run(['t'], { launcher })).toMatchObject({ code: 0, stdout: summary, stderr: '' });

    const changed = cases.filter(({ name, damage }) => changeOneByte(box, name, damage)).map(({ name }) => name);
    expect(changed.length).toBeGreaterThan(cases.length / 2);
    const damaged = await box.run(['t'], { launcher });
    expect({ code: damaged.code, failed: failed(damaged.stdout) }).toEqual({ code: 1, failed: changed });
  });
});

test('--accept replaces a linked golden file and never writes through the link', async () => {
  const box = sandbox({ shared: 'old\n', 't/hard.script': sh('echo new'), 't/soft.script': sh('echo new') });
  fs.linkSync(box.path('shared'), box.path('t/hard.stdout'));
  fs.symlinkSync('../shared', box.path('t/soft.stdout'));
  fs.symlinkSync('../shared', box.path('t/soft.stdout-actual'));
  fs.symlinkSync('../shared', box.path('t/soft.stdout-diff'));

  expect((await box.run(['--accept', 't'])).code).toBe(0);
  expect(['shared', 't/hard.stdout', 't/soft.stdout'].map(box.read)).toEqual(['old\n', 'new\n', 'new\n']);
  expect(fs.lstatSync(box.path('t/soft.stdout')).isFile()).toBe(true);
});

test('--accept leaves broken tests failed and their golden files alone', async () => {
  const broken = ['exit-126', 'exit-127', 'setup', 'signal', 'teardown'];
  const box = sandbox({
    't/exit-126.script': sh('echo new', 'exit 126'),
    't/exit-127.script': sh('echo new', 'exit 127'),
    't/setup.setup': sh('exit 1'),
    't/setup.script': sh('echo new'),
    't/signal.script': sh('echo new', 'kill -9 $$'),
    't/teardown.script': sh('echo new'),
    't/teardown.teardown': sh('exit 1'),
    't/expected-127.script': sh('echo new', 'exit 127'),
    't/expected-127.exit': '127\n',
    't/expected-signal.script': sh('echo new', 'kill -9 $$'),
    't/expected-signal.exit': 'SIGKILL\n',
  });
  for (const name of broken) box.write({ [`t/${name}.stdout`]: 'old\n', [`t/${name}.stdout-actual`]: 'stale\n' });

  const { code, stdout } = await box.run(['--accept', 't']);
  expect({ code, failed: failed(stdout) }).toEqual({ code: 1, failed: broken });
  expect(stdout).toContain('2/7 tests OK, 5 failures, 2 accepted\n');
  for (const name of broken)
    expect([box.read(`t/${name}.stdout`), box.exists(`t/${name}.exit`)]).toEqual(['old\n', false]);
  expect(['t/expected-127.stdout', 't/expected-signal.stdout'].map(box.read)).toEqual(['new\n', 'new\n']);
  expect(box.list('t').filter((name) => name.endsWith('-actual'))).toEqual([]);
});

test('--accept --no-run takes the evidence of the selected tests, and runs nothing', async () => {
  const box = sandbox({
    't/setup-once': sh(': >ran'),
    't/a.script': sh(': >ran'),
    't/a.stdout': 'old\n',
    't/a.stdout-actual': 'new\n',
    't/a.stdout-diff': 'diff\n',
    't/a.exit-actual': '3\n',
    't/b.script': sh(': >ran'),
    't/b.stdout-actual': 'new\n',
  });
  const { code, stdout } = await box.run(['--accept', '--no-run', 't/a']);
  expect(code).toBe(0);
  expect(stdout).toContain('ACCEPT: a: stdout\nACCEPT: a: exit\n');
  expect(['t/a.stdout', 't/a.exit'].map(box.read)).toEqual(['new\n', '3\n']);
  expect(evidence(box)).toEqual(['b.stdout-actual']);
  expect(box.exists('ran')).toBe(false);
});

test('--clean removes evidence, and nothing that only looks like it', async () => {
  const own = ['a.script', 'a.stdout', 'budget-actual', 'my-diff', 'notes.txt-diff'];
  const left = ['a.stdout-actual', 'a.stdout-diff', 'a.stderr-actual', 'a.stderr-diff', 'a.exit-actual'];
  const box = sandbox({ 'other/a.script': '', 'other/a.stdout-actual': '' });
  for (const name of [...own, ...left, 'deleted-test.stdout-actual']) box.write({ [`t/deep/${name}`]: '' });
  fs.symlinkSync('../other', box.path('t/link'));

  expect(await box.run(['--clean', 't'])).toMatchObject({ code: 0, stderr: '' });
  expect(box.list('t/deep')).toEqual(own);
  expect(evidence(box, 'other')).toEqual(['a.stdout-actual']);
});
