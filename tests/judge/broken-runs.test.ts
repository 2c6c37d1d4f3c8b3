// What may be recorded, excused or counted as agreement, and that what is recorded passes again.
import { cpSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { launchers, needs, sandbox, sh } from '../support/sandbox.ts';

const CRASHES = sh('kill -SEGV $$');

async function statuses(box, args, options) {
  const { stdout } = await box.run([...args, '--report=json'], options);
  return Object.fromEntries(JSON.parse(stdout).tests.map(({ name, status }) => [name, status]));
}

describe.for(launchers)('%s', (launcher) => {
  test('an unsound run is not recorded or excused, unless the golden files expect it', async () => {
    const cases = {
      crash: ['failed', './prog', { stdout: 'good\n' }],
      'crash-verified': ['failed', './prog', { verify: 'true' }],
      'crash-expected': ['accepted', 'echo new; ./prog', { exit: '139' }],
      'crash-excused': ['xfailed', './prog', { options: 'xfail' }],
      'usage-error': ['accepted', 'exit 129'],
      missing: ['failed', 'no-such-program | sort'],
      'missing-in-stdout': ['failed', 'printf prompt; gti init 2>&1; true'],
      'missing-verified': ['failed', 'gti; true', { verify: 'true' }],
      'missing-filtered': ['failed', 'gti; true', { stdout: 'x\n', options: 'filter sed /found/d' }],
      'missing-expected': ['accepted', 'gti; echo new', { 'stderr-pattern': '{{.*}}gti: {{.*}}not found\n' }],
      'missing-excused': ['failed', 'gti', { options: 'xfail' }],
      'missing-of-program': ['accepted', 'sh -c gti; true'],
      'syntax-excused': ['failed', 'if then', { options: 'xfail' }],
      'missing-and-slow': ['failed', 'gti; sleep 60', { options: 'xfail\ntimeout 1' }],
      'missing-after-crash': ['failed', './prog\ngti\n', { options: 'xfail\ntranscript' }],
      'missing-with-keys': ['failed', 'gti', { options: 'xfail\ntty', keys: 'wait Name' }],
      'missing-cleared': ['failed', String.raw`gti; printf '\033cok\n'`, { options: 'tty', stdout: 'ok\n' }],
      'missing-cleared-in-step': ['failed', String.raw`gti; printf '\033c'`, { options: 'tty\ntranscript' }],
      'missing-on-screen': ['accepted', 'gti; echo new', { options: 'tty', stdout: 'gti: not found\n' }],
      'step-under-wildcard': ['failed', './prog', { options: 'transcript', 'stdout-pattern': '...\n' }],
      'step-rewritten': [
        'failed',
        '(exit 139)',
        { options: 'transcript\nreplace s/\\d+/N/', stdout: '$ (exit N)\n[N]\n' },
      ],
      'step-expected': ['passed', './prog', { options: 'transcript', 'stdout-pattern': '...\n[{{134|139}}]\n' }],
      'skip-on-retry': ['failed', 'false', { options: 'retries 1', setup: 'mkdir "$COMMONDIR/x" || exit 77' }],
      'tries-differ': ['failed', 'echo $$', { options: 'retries 1' }],
    };
    const box = sandbox({ prog: CRASHES });
    for (const [name, [, script, files = {}]] of Object.entries(cases)) {
      for (const [role, text] of Object.entries({ script, ...files })) box.write({ [`t/${name}.${role}`]: text });
    }
    const before = box.list('t');
    expect(await statuses(box, ['t', '--accept', '-j3'], { launcher })).toEqual(
      Object.fromEntries(Object.entries(cases).map(([name, [status]]) => [name, status])),
    );
    const written = box.list('t').filter((name) => !before.includes(name));
    expect(written.filter((name) => cases[name.split('.')[0]][0] !== 'accepted')).toEqual([]);
    expect(box.read('t/crash.stdout')).toBe('good\n');
  });

  test('two runs that are broken alike do not agree', async () => {
    const box = sandbox({
      new: CRASHES,
      old: CRASHES,
      't/crash.script': '"$COMMAND"',
      't/missing.script': 'gti "$COMMAND" | sort',
    });
    const result = await statuses(box, ['t', '-c', './new', '--against', './old'], { launcher });
    expect(result).toEqual({ crash: 'failed', missing: 'failed' });
  });

  test('what is recorded passes in another checkout and under -j, or a warning says why not', async () => {
    const box = sandbox({
      'a/prog': sh('echo "usage: $0"'),
      'a/t/.cmdtestrc': 'hermetic\ncommand ../prog\n',
      'a/t/temporary.script': `echo "$COMMONDIR/x $HOME/y $TMPDIR" '$HOME'`,
      'a/t/digits.script': 'echo "$HOME"',
      'a/t/digits.options': 'replace s/\\d/N/',
      'a/t/padded.script': 'printf "%-90s|\\n" "$DATADIR"',
      'a/t/tree.script': 'echo "$HOME" >file; ln -s "$COMMONDIR" link',
      'a/t/tree.after/': '',
      'a/t/masked.script': '"$COMMAND"; echo "$0 -I$SUITEDIR/x $SRCDIR"',
      'a/t/masked.options': 'mask paths',
      'a/t/unmasked.script': 'echo "$SUITEDIR"',
    });
    const { stderr } = await box.run(['t', '--accept'], { launcher, cwd: 'a' });
    expect(stderr).toMatch(/^cmdtest: warning: t\/unmasked.stdout holds the path .*; use --mask paths\n$/);
    expect(box.read('a/t/temporary.stdout')).toBe('$COMMONDIR/x $HOME/y $TMPDIR $HOME\n');
    expect(box.read('a/t/masked.stdout')).toBe('usage: $COMMAND\n$0 -I$SUITEDIR/x $ROOT\n');
    cpSync(box.path('a'), box.path('elsewhere'), { recursive: true, verbatimSymlinks: true });
    const { stdout } = await box.run(['t', '-j3', '-q'], { launcher, cwd: 'elsewhere' });
    expect(stdout).toBe('FAIL: unmasked: stdout diff:\n5/6 tests OK, 1 failures\n');
  });

  test('a test reaches neither its input nor the next DATADIR, and no output is dropped unseen', async () => {
    const box = sandbox({
      't/a.script': `cd "$DATADIR"; mkfifo "$COMMONDIR/go" "$COMMONDIR/done"
        setsid sh -c 'echo >"$0/done"; read x <"$0/go"; echo >out; echo >"$0/done"' "$COMMONDIR" >/dev/null 2>&1 &
        read x <"$COMMONDIR/done"`,
      't/b.script': 'echo >"$COMMONDIR/go"; read x <"$COMMONDIR/done"; ls "$DATADIR"',
      't/c.script': 'echo changed >/dev/stdin',
      't/c.stdin': 'input\n',
      'u/a.script': 'cd "$DATADIR"; mkfifo go done; { read x <go; echo FATAL; echo >done; } &',
      'u/teardown': 'cd "$DATADIR"; echo >go; read x <done',
    });
    const { stdout, stderr } = await box.run(['t', 'u'], { launcher });
    expect(stdout).toBe('4/4 tests OK, 0 failures\n');
    expect(stderr).toMatch(/u\/a: a background process printed too late .*: FATAL\n/);
    expect(box.read('t/c.stdin')).toBe('input\n');
  });
});

test('each shell is understood, and a failed redirection is a result like any other', async (context) => {
  needs(context, 'bash', 'busybox', 'zsh');
  const box = sandbox({ plain: '' });
  const scripts = { missing: 'gti', gone: './gone', plain: './plain', syntax: 'echo "a', redirection: 'cat <./gone' };
  const expected = {};
  for (const shell of ['sh', 'bash', 'busybox sh', 'zsh']) {
    for (const [name, line] of Object.entries(scripts)) {
      box.write({ [`t/${shell} ${name}.script`]: `#!/usr/bin/env -S ${shell}\n${line}\ntrue\n` });
      expected[`${shell} ${name}`] = name === 'redirection' ? 'accepted' : 'failed';
    }
  }
  expect(await statuses(box, ['t', '--accept', '-j3'])).toEqual(expected);
});

test("syntax errors that bash doesn't call so are not recorded", async (context) => {
  needs(context, 'bash');
  const lines = ['[[ a b ]]', '[[ -f ]]', '[[ a == ]]', '[[ ( a ]]', '[[ a', 'echo ${a b}', 'cat <<E'];
  const box = sandbox(
    Object.fromEntries(lines.map((line, n) => [`t/${n}.script`, `#!/bin/bash\n${line}\necho end\n`])),
  );
  expect(Object.values(await statuses(box, ['t', '--accept']))).toEqual(lines.map(() => 'failed'));
});

test('--eventually warns when it replaces what it waited for', async () => {
  const box = sandbox({ 't/a.script': 'echo not ready', 't/a.stdout': 'ready\n', 't/a.options': '--eventually 0.1\n' });
  expect((await box.run(['t', '--accept'])).stderr).toContain('t/a.stdout replaces what --eventually waited for');
});

test('--eventually records only what waiting brings about', async () => {
  const box = sandbox({
    't/.cmdtestrc': 'eventually 1.5\ncd-datadir\n',
    't/late.setup': '(sleep 0.2; echo ready >up) &',
    't/late.script': 'cat up 2>/dev/null; true',
    't/silent.script': 'true',
    't/never.script': 'echo not ready; exit 7',
    't/never-step.script': 'echo not ready; false',
    't/never-step.options': 'transcript',
    't/sum.script': 'echo x >>rows; wc -l <rows',
    't/second.script': 'mkdir x 2>/dev/null || echo exists',
  });
  expect(await statuses(box, ['t', '--accept', '-j6'])).toEqual({
    late: 'accepted',
    silent: 'passed',
    never: 'failed',
    'never-step': 'failed',
    sum: 'failed',
    second: 'failed',
  });
  expect(box.list('t').filter((name) => /std|exit/.test(name))).toEqual(['late.stdout']);
  expect(box.read('t/late.stdout')).toBe('ready\n');
});

test('accepting warns of what only looks like a result', async () => {
  const box = sandbox({
    prog: CRASHES,
    't/a.script': './prog; true',
    't/b.script': 'sh -c gti | sort',
    't/c.script': 'echo x | xargs ./prog; true',
    't/d.script': 'mktemp -u',
    't/e.script': 'echo edited',
    't/g.script': 'set -e\nfalse\necho never\n',
    't/g.options': 'transcript',
    't/f.script': 'echo "$SRCDIR"',
    't/f.stdout-pattern': '{{work}}\n',
  });
  await box.run(['t']);
  utimesSync(box.path('t/e.script'), new Date(), new Date(Date.now() + 60_000));
  const { stderr } = await box.run(['t', '--accept', '--no-run']);
  expect(stderr.match(/(?<=warning: )\S+/g)).toEqual([
    't/a.stderr',
    't/b.stderr',
    't/c.stderr',
    't/d.stdout',
    't/e.script',
    't/f.stdout-pattern',
    't/g.exit',
  ]);
});
