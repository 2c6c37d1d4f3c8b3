import { expect, test } from 'vitest';
import { launchers, sandbox, sh } from '../support/sandbox.ts';

/** A script in which `$n` is the number of its run. */
const counting = (...lines) => sh('read n < "$COUNTS/${0##*/}"; n=$((n + 1)); echo $n > "$COUNTS/${0##*/}"', ...lines);

function suite(scripts, files = {}) {
  const box = sandbox(files);
  for (const [name, line] of Object.entries(scripts))
    box.write({ [`tests/${name}.script`]: counting(line), [`counts/${name}.script`]: '0\n' });
  box.env.COUNTS = box.path('counts');
  return box;
}

test('--repeat says how many runs failed', async () => {
  const box = suite({ flaky: '[ $((n % 2)) = 1 ]', steady: 'true' });
  const { code, stdout } = await box.run(['tests', '--repeat', '5']);
  expect(stdout).toContain('failed 2 of 5 runs');
  expect(stdout).toContain('1/2 tests OK');
  expect([code, box.read('counts/steady.script')]).toEqual([1, '5\n']);
});

test('--accept --repeat writes patterns that later runs pass', async () => {
  const box = suite(
    { plain: 'echo "run $n"', own: 'echo "by me"; echo "run $n"; echo "x1 took $n"', each: 'echo "$1 $n"' },
    {
      'tests/plain.stdout': 'old\n',
      'tests/own.stdout-pattern': 'by {{me|you}}\nrun 1\n{{x.}} took 1\n',
      'tests/each.options': '--each cases/*.in\n--golden out\n',
      'tests/cases/a.in': '',
      'tests/cases/a.out': 'old\n',
      'tests/story.script': 'echo "pid $$"\nfalse\n',
      'tests/story.options': '--transcript\n',
    },
  );
  const { code, stdout } = await box.run(['tests', '--accept', '--repeat', '3']);
  expect(code, stdout).toBe(0);
  expect(stdout).toContain('Learnt in tests/plain.stdout-pattern:\n  run {{\\d+}}\n');
  expect(box.read('tests/plain.stdout-pattern')).toBe('run {{\\d+}}\n');
  expect(box.exists('tests/plain.stdout')).toBe(false);
  expect(box.read('tests/own.stdout-pattern')).toBe('by {{me|you}}\nrun {{\\d+}}\n{{x.}} took {{\\d+}}\n');
  expect(box.list('tests/cases')).toEqual(['a.in', 'a.out.stdout-pattern']);
  expect(box.read('tests/cases/a.out.stdout-pattern')).toBe('cases/a.in {{\\d+}}\n');
  expect(box.read('tests/story.stdout-pattern')).toBe('$ echo "pid $$"\npid {{\\d+}}\n$ false\n[1]\n');
  expect(await box.run(['tests'])).toEqual({ code: 0, signal: null, stdout: '4/4 tests OK, 0 failures\n', stderr: '' });
});

test('a measurement that never changed stays checked, and a note names it', async () => {
  const box = suite({ a: 'echo "real 0m1.00${n}s"; echo "sys 0m0.004s"; echo "3 files"' });
  const { code, stderr } = await box.run(['tests', '--accept', '--repeat', '3']);
  expect(code).toBe(0);
  expect(box.read('tests/a.stdout-pattern')).toMatch(/\}\}s\nsys 0m0\.004s\n3 files\n$/);
  expect(stderr).toMatch(/note: tests\/a.stdout-pattern .* was the same in every run: "sys 0m0.004s";/);
});

test('nothing is recorded where the order, the number of lines or the exit code varies', async () => {
  const scripts = {
    order: '[ $n = 2 ] && printf "a\\nb\\n" || printf "b\\na\\n"',
    count: 'seq $n',
    exit: 'echo $n; exit $n',
  };
  const names = Object.keys(scripts);
  const box = suite(scripts, Object.fromEntries(names.map((name) => [`tests/${name}.stdout`, 'old\n'])));
  const { code, stdout } = await box.run(['tests', '--accept', '--repeat', '3']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/the order of the lines\s+.*--ignore order/);
  expect(stdout).toMatch(/the number of lines \(1, 2, 3\)\s+.*--filter/);
  expect(stdout).toMatch(/varied: the exit code\s+.*--retries/);
  for (const name of names) expect(box.read(`tests/${name}.stdout`)).toBe('old\n');
  expect(box.list('tests').filter((name) => /(-pattern|\.exit)$/.test(name))).toEqual([]);
});

test('the run that checks what was learnt counts like the others', async () => {
  const scripts = {
    crash: 'echo "run $n"; [ $n != 4 ] || kill -SEGV $$',
    exit: 'echo "run $n"; [ $n != 4 ]',
    line: 'echo "run $n"; [ $n != 4 ] || echo late',
    value: 'echo "run $n"; echo "retries: $((n == 4))"',
  };
  const box = suite(scripts);
  const { code, stdout } = await box.run(['tests', '--accept', '--repeat', '3']);
  expect(code).toBe(1);
  expect(stdout).toContain('SIGSEGV');
  expect(stdout).toContain('varied: the exit code');
  expect(stdout).toContain('the number of lines (1, 2)');
  expect(box.list('tests').filter((name) => /(-pattern|\.exit|\.stdout)$/.test(name))).toEqual([
    'value.stdout-pattern',
  ]);
  expect(box.read('tests/value.stdout-pattern')).toBe('run {{\\d+}}\nretries: {{\\d+}}\n');
});

test('the output of hooks belongs to the run whose failure is shown', async () => {
  const box = suite({ a: 'echo $n; [ $n != 3 ] || kill -SEGV $$' });
  box.write({ 'tests/a.setup': sh('echo "before run $(($(cat "$COUNTS/a.script") + 1))"') });
  expect((await box.run(['tests', '--repeat', '3'])).stdout).toContain('before run 1\n');
  box.write({ 'counts/a.script': '0\n' });
  expect((await box.run(['tests', '--repeat', '3', '--accept'])).stdout).toContain('before run 3\n');
});

test.for(launchers)(
  'output that comes a byte at a time is whole in every run, with the %s launcher',
  async (launcher) => {
    const box = sandbox({
      'tests/drip.script': sh('i=0; while [ $i -lt 200 ]; do printf x; i=$((i + 1)); done'),
      'tests/drip.stdout': 'x'.repeat(200),
    });
    const { stdout } = await box.run(['tests', '--repeat', '40'], { launcher });
    expect(stdout).toBe('1/1 tests OK, 0 failures\n');
  },
);
