import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { launchers, needs, sandbox, sh } from '../../support/sandbox.ts';

const files = {
  'my bin/prog': sh('echo "$0 $#"'),
  other: sh('echo "$0 $#"'),
  wrapper: sh('echo "$1" >>"$SRCDIR/calls"', 'shift', 'exec "$@"'),
  'tests/setup-once': 'echo "$COMMAND" >"$COMMONDIR/stored"\n',
  'tests/path.script':
    '"$COMMAND" "a b" c\necho "$COMMAND"\nbasename "$COMMAND"\ndirname "$COMMAND"\ncat "$COMMONDIR/stored"\n',
  'tests/masked.script': '"$COMMAND"\necho "$COMMAND"\n',
  'tests/masked.options': '--mask paths\n--hermetic\n--cd-datadir\n',
  'tests/bare.script': '"$COMMAND" -c \'echo $0\'\necho "$COMMAND"\n',
  'tests/bare.options': '--env COMMAND=sh\n',
  'tests/varied.script': '"$COMMAND" -c \'echo $0\'\n',
  'tests/varied.options': '--variant one COMMAND=sh\n',
  'cases/.cmdtestrc': '--command sh\n',
  'cases/args-name': '-c\necho $0\n',
  'cases/stdout-name': 'sh\n',
};
const wrap = ['--wrap', './wrapper "it\'s one"'];

test.for(launchers)('golden files recorded without --wrap pass with it (%s)', async (launcher) => {
  const box = sandbox(files);
  const args = ['tests', '-c', 'my bin/prog'];
  expect(await box.run([...args, '--accept'])).toMatchObject({ code: 0 });
  expect(await box.run([...args, ...wrap, '-j2'], { launcher })).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('--wrap'),
  });
  expect(box.read('calls')).toBe("it's one\n".repeat(4));
  expect(box.list('../tmp')).toEqual([]);
});

test('the case layout runs under the wrapper, with its usual argv[0]', async () => {
  const box = sandbox(files);
  expect(await box.run(['cases', ...wrap])).toMatchObject({ code: 0 });
  expect(box.read('calls')).toBe("it's one\n");
});

test('--against wraps only the program under test, so a broken wrapper is no agreement', async () => {
  const box = sandbox(files);
  const args = ['tests/masked', '-c', 'my bin/prog', '--against', './other'];
  expect(await box.run([...args, ...wrap])).toMatchObject({ code: 0 });
  expect(box.read('calls')).toBe("it's one\n");
  expect(await box.run([...args, '--wrap', 'false'])).toMatchObject({ code: 1 });
});

test.for([
  [['--wrap', 'env'], 2, '--wrap needs --command'],
  [['--wrap', 'no-such-wrapper -q', '-c', 'true'], 2, '--wrap no-such-wrapper: it is not on PATH'],
  [['--wrap', './broken', '-c', 'true'], 2, 'its #! line names /no/such/shell'],
  [['--wrap', 'env', '-c', './gone'], 2, 'gone: there is no such file'],
  [['-c', 'valgrind -q ./prog'], 1, 'write --wrap'],
])('%j is refused', async ([args, code, message]) => {
  const box = sandbox({ 't/a.script': '"$COMMAND"\n', broken: '#!/no/such/shell\n' });
  const result = await box.run(['t', '--accept', ...args]);
  expect(result.stdout + result.stderr).toContain(message);
  expect(result.code).toBe(code);
  expect(box.list('t')).toEqual(['a.script']);
});

test('valgrind fails a program that leaks, and passes one that does not', async (context) => {
  needs(context, 'valgrind', 'gcc');
  const box = sandbox({
    'prog.c':
      '#include <stdlib.h>\nint main(int n, char **v) { void *p = malloc(9); if (n < 2) free(p); p = 0; return 0; }\n',
    't/leaks.script': '"$COMMAND" leak\n',
    't/tidy.script': '"$COMMAND"\n',
  });
  execFileSync('gcc', ['-O0', '-o', 'prog', 'prog.c'], { cwd: box.dir });
  const args = ['t', '-c', './prog'];
  expect(await box.run(args)).toMatchObject({ code: 0 });
  const result = await box.run([...args, '-j2', '--wrap', 'valgrind -q --leak-check=full --error-exitcode=99']);
  expect(result.code).toBe(1);
  expect(result.stdout).toContain('1/2 tests OK');
  expect(box.read('t/leaks.stderr-actual')).toContain('definitely lost');
});

test('a program that no setup has built fails its test', async () => {
  const box = sandbox({ 't/a.script': '"$COMMAND"\n', 't/setup': 'true' });
  const { code, stdout } = await box.run(['t', '--accept', '--wrap', 'env', '-c', './gone']);
  expect([code, stdout]).toEqual([1, expect.stringContaining('--wrap cannot run')]);
});
