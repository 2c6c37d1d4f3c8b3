// What is recorded passes again, or a warning says why it won't.
import { cpSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CRASHES } from '../support/accept-cases.ts';
import { launchers, sandbox, sh } from '../support/sandbox.ts';

describe.for(launchers)('%s', (launcher) => {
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
