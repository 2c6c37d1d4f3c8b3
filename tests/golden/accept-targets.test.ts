import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cmdtest, launchers, needs, sandbox, sh } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const modeOf = (box, name) => fs.statSync(box.path(name)).mode & 0o777;
const git = (box, ...args) =>
  execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.invalid', ...args], {
    cwd: box.dir,
    env: { PATH: box.env.PATH },
    stdio: 'pipe',
  });

describe.each([
  ['--accept', []],
  ['--no-run', ['--no-run']],
])('with %s', (_, flags) => {
  const accept = async (box, ...args) => {
    if (flags.length > 0) await box.run(args);
    return box.run([...args, '--accept', ...flags]);
  };

  test("modes, owners and the user's placeholders survive", async () => {
    const box = sandbox({
      't/a.script': sh('echo new', 'mkdir d', 'echo new | tee d/key run fresh >/dev/null', 'chmod +x run'),
      't/a.stdout': 'old\n',
      't/a.after/d/key': 'old\n',
      't/a.after/d/.gitkeep': 'mine\n',
      't/a.after/.gitignore': '!*.log\n',
      't/a.after/run': 'old\n',
    });
    const modes = { 'a.stdout': 0o600, 'a.after': 0o750, 'a.after/d': 0o700, 'a.after/d/key': 0o600 };
    const owner = process.getuid() || 12345;
    for (const [name, mode] of Object.entries({ ...modes, 'a.after/run': 0o640 })) {
      fs.chmodSync(box.path(`t/${name}`), mode);
      fs.chownSync(box.path(`t/${name}`), owner, -1);
    }
    const { code, stderr } = await accept(box, 't');
    expect([code, stderr]).toEqual([0, expect.stringContaining('t/a.after/.gitignore was removed')]);
    for (const [name, mode] of Object.entries({ ...modes, 'a.after/run': 0o750 }))
      expect([name, modeOf(box, `t/${name}`), fs.statSync(box.path(`t/${name}`)).uid]).toEqual([name, mode, owner]);
    expect(fs.statSync(box.path('t/a.after/fresh')).uid).toBe(owner);
    expect(['t/a.after/d/key', 't/a.after/d/.gitkeep'].map(box.read)).toEqual(['new\n', 'mine\n']);
  });

  test('variants that agree update their shared file, and others keep their own', async () => {
    const box = sandbox({
      't/.cmdtestrc': '--variant x\n--variant y\n',
      't/same.script': sh('echo new', 'echo "$VARIANT" >&2', 'touch made'),
      't/same.stdout': 'old\n',
      't/same.after/': '',
      'c/.cmdtestrc': '--variant x\n--variant y\n--command echo\n',
      'c/args-one': 'new\n',
      'c/stdout': 'default\n',
    });
    expect((await accept(box, 't', 'c', '-j2')).code).toBe(0);
    expect(box.list('t').join(' ')).toBe('.cmdtestrc same.after same.script same.stdout same@x.stderr same@y.stderr');
    expect(box.list('c').join(' ')).toBe('.cmdtestrc args-one stdout stdout-one');
    expect(['t/same.stdout', 'c/stdout', 'c/stdout-one'].map(box.read)).toEqual(['new\n', 'default\n', 'new\n']);
    expect(box.list('t/same.after')).toEqual(['made']);
  });

  test('what git would drop or refuse gets a warning', async (context) => {
    needs(context, 'git');
    const box = sandbox({
      '.gitignore': '*.log\n*.stderr\n*-diff\n',
      't/log.script': sh('touch run.log', 'echo oops >&2'),
      't/log.after/': '',
      't/repo.script': sh('mkdir .git'),
      't/repo.after/': '',
      'word-diff/a.script': sh('echo new'),
    });
    git(box, 'init');
    const { code, stderr } = await accept(box, 't', 'word-diff');
    expect(code).toBe(0);
    for (const path of ['t/log.after/run.log', 't/log.stderr', 'word-diff'])
      expect(stderr).toContain(`git ignores ${path},`);
    expect(stderr).toContain('git refuses to commit t/repo.after/.git,');
    expect(box.list('t/log.after')).toEqual(['.gitkeep', 'run.log']);
  });
});

test('empty directories of a passing test get placeholders under --accept only', async () => {
  const box = sandbox({ 't/a.script': sh('rmdir d'), 't/a.before/d/': '', 't/a.after/': '' });
  await box.run(['t']);
  expect(box.list('t/a.after')).toEqual([]);
  await box.run(['t', '--accept']);
  expect(['t/a.before/d', 't/a.after'].map(box.list)).toEqual([['.gitkeep'], ['.gitkeep']]);
  expect((await box.run(['t'])).code).toBe(0);
});

test('an accept that reaches another test through a link says so, and fails if that test had passed', async () => {
  const box = sandbox({ 't/a.script': sh('echo old'), 't/b.script': sh('echo new'), 't/b.stdout': 'old\n' });
  fs.symlinkSync('b.stdout', box.path('t/a.stdout'));
  const told = expect.stringContaining('accepting t/b.stdout also changed t/a.stdout');
  expect(await box.run(['t/b', '--accept'])).toMatchObject({ code: 0, stderr: told });
  box.write({ 't/b.stdout': 'old\n' });
  expect(await box.run(['t', '--accept'])).toMatchObject({ code: 1, stdout: told });
});

test('a test with any evidence older than its golden file has none of it accepted', async () => {
  const box = sandbox({ 't/a.script': sh('echo new', 'echo new >f'), 't/a.stdout': 'old\n', 't/a.after/f': 'old\n' });
  await box.run(['t']);
  const later = Date.now() / 1000 + 5;
  fs.utimesSync(box.path('t/a.after/f'), later, later);
  const { code, stdout } = await box.run(['t', '--accept', '--no-run']);
  expect([code, stdout]).toEqual([1, expect.stringContaining('t/a.after-actual is older than t/a.after')]);
  expect(['t/a.stdout', 't/a.after/f'].map(box.read)).toEqual(['old\n', 'old\n']);
});

test('--review shows all of a test first, and refuses what has changed since', async (context) => {
  const box = sandbox({ 't/a.script': sh('echo shown', 'echo complaint >&2'), 't/a.stderr': 'old\n' });
  const tty = terminal(context, box);
  tty.type('cmdtest t --review; echo "status $?"');
  expect(await tty.shows(/\(1\/2\) stdout/)).toContain('+complaint');
  box.write({ 't/a.stdout-actual': 'unseen\n', 't/a.stderr': 'edited\n' });
  tty.press('a', 'a');
  expect(await tty.shows(/status 1/)).toContain('t/a.stdout-actual has changed since');
  expect([box.exists('t/a.stdout'), box.read('t/a.stderr')]).toEqual([false, 'edited\n']);
});

test('--watch does not accept evidence that another run has written', async (context) => {
  const box = sandbox({ 't/a.script': sh('echo shown') });
  const tty = terminal(context, box);
  tty.type('cmdtest t --watch');
  await tty.shows(/Watching/);
  box.write({ 't/a.stdout-actual': 'unseen\n' });
  tty.press('a');
  await tty.shows(/has changed since/);
  expect(box.exists('t/a.stdout')).toBe(false);
});

test("trees work through a mirror of symlinks, and the user's own links stay links", async () => {
  const box = sandbox({
    'source/t/a.script': sh('echo more >>d/list', 'test -L own', 'echo more >>out', 'rm out'),
    'source/t/a.before/d/list': 'first\n',
    'source/t/a.after/d/list': 'first\nmore\n',
    outside: '',
  });
  fs.utimesSync(box.path('outside'), 1, 1);
  for (const tree of ['before', 'after']) fs.symlinkSync('d/list', box.path(`source/t/a.${tree}/own`));
  fs.symlinkSync(box.path('outside'), box.path('source/t/a.before/out'));
  for (const name of ['script', 'before/d/list', 'before/own', 'before/out', 'after/d/list', 'after/own']) {
    box.write({ 'mirror/t/a.before/d/': '', 'mirror/t/a.after/d/': '' });
    fs.symlinkSync(box.path(`source/t/a.${name}`), box.path(`mirror/t/a.${name}`));
  }
  const { code, stderr } = await box.run(['t'], { cwd: 'mirror' });
  expect([code, box.read('source/t/a.before/d/list')]).toEqual([0, 'first\n']);
  expect(stderr).toContain(`t/a.before/out is a link to ${box.path('outside')}, which changed`);
});

test('golden files with the names of evidence are neither removed nor written over', async () => {
  const own = { 'c/args-git': 'a\n', 'c/args-git-diff': 'b\n', 'c/stdout-git-diff': 'b\n', 'c/stderr-log-diff': 'c\n' };
  const box = sandbox({ ...own, 'c/args-other': 'd\n' });
  expect((await box.run(['c', '-c', 'echo'])).stdout).toContain(
    "c/stdout-git-diff has a name that cmdtest needs for this case's -actual or -diff file",
  );
  fs.renameSync(box.path('c/stdout-other-actual'), box.path('c/stdout-other'));
  await box.run(['c', '--clean']);
  expect(Object.keys(own).map(box.read)).toEqual(Object.values(own));
  expect(box.exists('c/stdout-other-diff')).toBe(false);
});

test('what a killed run with the same PID left is tidied', async () => {
  const box = sandbox({ 't/a.script': sh('touch f') });
  const script = 'd=t/.a.after.cmdtest-$$.old; mkdir $d; touch $d/f t/.cmdtest-$$-0.tmp; exec "$0" t';
  expect((await box.run(['-c', script, cmdtest], { program: 'sh' })).code).toBe(0);
  expect(box.list('t')).toEqual(['a.after', 'a.script']);
});

test.for(launchers)('clean-up stops at a bind mount, with the %s launcher', async (launcher, context) => {
  needs(context, 'unshare', 'mount');
  if (spawnSync('unshare', ['-rm', 'true']).status !== 0) context.skip('needs a mount namespace');
  const box = sandbox({
    't/a.script': sh('mkdir "$DATADIR/m"', 'touch "$DATADIR/junk"', 'mount --bind fixtures "$DATADIR/m"'),
    'fixtures/f': 'precious',
  });
  const { code, stderr } = await box.run(['-rm', cmdtest, 't'], { program: 'unshare', launcher });
  expect([code, box.read('fixtures/f')]).toEqual([0, 'precious']);
  expect(stderr).toContain('/m is a mount point');
  expect(fs.readdirSync(box.tmp, { recursive: true }).join()).not.toContain('junk');
});
