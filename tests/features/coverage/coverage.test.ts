import { expect, test } from 'vitest';
import { allLaunchers, sandbox, sh, until } from '../../support/sandbox.ts';

/** Writes data as a Go program does. */
const program = (name) => sh(`: >"$GOCOVERDIR/covcounters.${name}"`);
const files = { prog: program('new'), 'tests/a.script': '"$COMMAND"\n' };
const args = ['tests', '-c', './prog', '--coverage'];

test("an earlier run's data does not count, and the user's files stay", async () => {
  const box = sandbox({ ...files, 'cov/run-1/notes': 'mine', 'cov/covcounters.old': '' });
  expect((await box.run([...args, 'cov'])).stderr).toContain('run: go tool covdata percent -i cov/run-2/go\n');
  expect(box.list('cov/latest')).toEqual(['go']);
  box.write({ prog: sh(':') });
  expect(await box.run([...args, 'cov', '--strict'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('warning: --coverage found no data'),
  });
  expect(box.list('cov')).toEqual(['covcounters.old', 'run-1', 'run-2']);
  expect(box.list('cov/run-2/go')).toEqual(['covcounters.new']);
});

test("DIR may be in the suite, and a `latest` of the user's stays", async () => {
  const box = sandbox({ ...files, 'tests/cov/latest': 'mine' });
  for (let runs = 0; runs < 2; runs++)
    expect(await box.run([...args, 'tests/cov', '--strict'])).toMatchObject({ code: 0 });
  expect(box.read('tests/cov/latest')).toBe('mine');
});

test('a DIR that is a file is an error', async () => {
  expect(await sandbox(files).run([...args, 'prog'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cannot write coverage data to .*prog/),
  });
});

test('the program counts under --wrap and in setup-once, and the reference does not', async () => {
  const box = sandbox({ ...files, old: program('old'), 'tests/setup-once': program('once') });
  expect(await box.run([...args, 'cov', '--against', './old', '--wrap', 'env'])).toMatchObject({ code: 0 });
  expect(box.list('cov/latest/go')).toEqual(['covcounters.new', 'covcounters.once']);
});

test('accepting output that shows a variable of --coverage gets a warning', async () => {
  const box = sandbox({ 'tests/a.script': `${program('new')}echo "$GOCOVERDIR"\n` });
  expect((await box.run(['tests', '--coverage', 'cov', '--accept'])).stderr).toMatch(/warning: .*a\.stdout/);
});

test('--hermetic gives a note when it drops a coverage variable', async () => {
  const box = sandbox({ 'tests/a.script': ':\n' });
  const run = (...more) => box.run(['tests', '--hermetic', '--strict', ...more], { env: { GOCOVERDIR: 'x' } });
  expect(await run()).toMatchObject({ code: 0, stderr: expect.stringContaining('note: --hermetic drops GOCOVERDIR') });
  expect((await run('--env', 'GOCOVERDIR')).stderr).not.toContain('drops GOCOVERDIR');
});

test('under --watch, new data starts no run', async (context) => {
  const box = sandbox(files);
  const { child, printed, done } = box.start([...args, 'tests/cov', '--watch']);
  context.onTestFinished(() => void child.kill());
  await until(() => printed.stdout.includes('Watching'));
  box.write({ 'tests/a.stdout': 'more\n' });
  await until(() => /FAIL.*Watching/s.test(printed.stdout));
  child.kill();
  await done;
  expect(box.list('tests/cov')).toEqual(['latest', 'run-1', 'run-2']);
});

test.for(allLaunchers)("--hermetic drops cmdtest's own NODE_V8_COVERAGE (%s)", async (launcher) => {
  const box = sandbox({ 'tests/a.script': 'printf %s "$NODE_V8_COVERAGE"\n' });
  const env = { NODE_V8_COVERAGE: box.path('own') };
  expect(await box.run(['tests', '--hermetic'], { launcher, env })).toMatchObject({ code: 0 });
});
