import { chmodSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cmdtestDoc, fence, reportOf, runDoc, verdicts } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const block = (...lines) => fence(lines.join('\n'), 'console');
const statuses = async (box, args) =>
  Object.fromEntries((await reportOf(box, args, { program: cmdtestDoc })).map(({ id, status }) => [id, status]));

test('a README is read only if it is named, and without its skipped blocks', async () => {
  const box = sandbox();
  const skipped = fence(`$ touch ${box.path('skipped')}`, 'console skip');
  box.write({ 'README.md': block(`$ touch ${box.path('ran')}`) + skipped });
  expect((await runDoc(box, ['.'])).code).toBe(2);
  expect(box.list()).toEqual(['README.md']);
  expect((await runDoc(box, ['README.md'])).code).toBe(0);
  expect(box.list()).toEqual(['README.md', 'ran']);
});

test('no status is hidden by a gap, or by the end of the shell', async () => {
  const files = {
    'passed-gap.md': block('$ echo a; false', '...', '[1]'),
    'passed-exit.md': block('$ exit 3', '[3]'),
    'passed-exec.md': block("$ exec sh -c 'exit 3'", '[3]'),
    'failed-gap.md': block('$ echo a; false', '...'),
    'failed-wildcard.md': block('$ false', '{{.*}}'),
    'failed-printed.md': block("$ echo '[1]'", '...', '[1]'),
    'failed-exit.md': block('$ exit 3', '...'),
    'failed-exec.md': block('$ exec false', '...'),
    'failed-trap.md': block('$ trap : EXIT', '$ exit 3'),
    'failed-errexit.md': block('$ set -e', '$ false'),
    'failed-early.md': block('$ exit 0', '$ true'),
  };
  const names = Object.keys(files);
  expect(await statuses(sandbox(files), names)).toEqual(
    Object.fromEntries(names.map((name) => [name, name.split('-')[0]])),
  );
});

test('--accept keeps wildcards, mode and a link, and warns only of new output', async () => {
  const prose = `Written ${new Date().toISOString()} in /tmp/tmp.0123456789.\n\n`;
  const document = (word) => prose + block('$ echo "pid $$"; echo new # /tmp/tmp.0123456789', 'pid {{\\d+}}', word);
  const box = sandbox({
    'real/a.md': document('old'),
    'warned.md': Buffer.from('\ufeff> ```console\n> $ echo Aborted\n> ```\n', 'utf16le'),
  });
  chmodSync(box.path('real/a.md'), 0o640);
  symlinkSync('real/a.md', box.path('link.md'));
  const { code, stdout, stderr } = await runDoc(box, ['--accept', 'link.md', 'warned.md']);
  expect(code, stdout + stderr).toBe(0);
  expect((stdout + stderr).match(/\S+ holds \S+/g)).toEqual(['warned.md holds "Aborted":']);
  expect(box.read('real/a.md')).toBe(document('new'));
  expect(statSync(box.path('real/a.md')).mode & 0o777).toBe(0o640);
  expect(lstatSync(box.path('link.md')).isSymbolicLink()).toBe(true);
});

test('--accept refuses an edited document, a crash, a missing command and an early end', async () => {
  const box = sandbox();
  const files = {
    'crash.md': block("$ sh -c 'kill -SEGV $$'"),
    'killed.md': block('$ echo a; kill -KILL $$'),
    'missing.md': block('$ no-such-program'),
    'piped.md': block('$ no-such-program | cat'),
    'trapped.md': block('$ trap no-such-program EXIT'),
    'mentioned.md': block('$ no-such-program', 'it used to end in [127]'),
    'early.md': block('$ echo a; exit 0', '$ echo b', 'b'),
  };
  const edited = block(`$ echo more | tee -a ${box.path('edited.md')}`);
  box.write({ ...files, 'edited.md': edited });
  const { code, stdout, stderr } = await runDoc(box, ['--accept', 'edited.md', ...Object.keys(files)]);
  expect(code).not.toBe(0);
  expect(stdout + stderr).toContain('edited.md has changed since the run began');
  expect(stdout).toContain('early.md:2: the shell ended here');
  expect(Object.fromEntries(Object.keys(files).map((name) => [name, box.read(name)]))).toEqual(files);
  expect(box.read('edited.md')).toBe(`${edited}more\n`);
});

test('--repeat accepts steady output, and not one run of what varies', async () => {
  const box = sandbox({ 'steady.md': block('$ echo a'), 'varies.md': block('$ echo "pid $$"') });
  const { code, stdout, stderr } = await runDoc(box, ['--repeat', '3', '--accept', 'steady.md', 'varies.md']);
  expect(code, stderr).toBe(1);
  expect(stdout).toContain('varies.md: nothing to accept, because this varied');
  expect(box.read('steady.md')).toBe(block('$ echo a', 'a'));
  expect(box.read('varies.md')).toBe(block('$ echo "pid $$"'));
  expect(box.list()).toEqual(['steady.md', 'varies.md']);
});

test('--review rewrites only the document that was accepted', async (context) => {
  const old = block('$ echo new', 'old');
  const box = sandbox({ 'a.md': old, 'b.md': old });
  const tty = terminal(context, box);
  tty.type('cmdtest-doc a.md b.md --review; echo "status $?"');
  await tty.shows(/\(1\/2\)/);
  tty.press('a');
  await tty.shows(/\(2\/2\)/);
  tty.press('r');
  await tty.shows(/status 1/);
  expect([box.read('a.md'), box.read('b.md')]).toEqual([block('$ echo new', 'new'), old]);
});

test('--accept names a wildcard that a document loses, and none that it keeps', async () => {
  const box = sandbox({
    'lost.md': '```console\n$ echo took x s\ntook {{\\d+}} s\n```\n',
    'kept.md': '```console\n$ echo took 1 ms\ntook {{\\d+}} s\n```\n',
    'lost.t': '  $ echo 12 ms, 4 files\n  * ms, 3 files (glob)\n',
  });
  const { code, stderr } = await runDoc(box, ['--accept', 'lost.md', 'kept.md', 'lost.t']);
  expect(code, stderr).toBe(0);
  expect(stderr.match(/\S+ loses [^;]*/g).sort()).toEqual([
    'lost.md loses {{\\d+}}',
    'lost.t loses * ms, 3 files (glob)',
  ]);
});

const hidden = (...lines) => `<!-- cmdtest-run\n${lines.join('\n')}\n-->\n`;

test('hidden code runs where it stands, and its output is not compared', async () => {
  const box = sandbox({
    'answer.txt': '42\n',
    'a.md':
      hidden('cp "$SRCDIR/answer.txt" .', 'echo noise', 'cat >b <<E', '7', 'E') +
      block('$ cat answer.txt b', '42', '7') +
      hidden('rm b') +
      block('$ ls', 'answer.txt') +
      hidden('echo more noise'),
  });
  expect(Object.values(await verdicts(box, ['--strict', 'a.md']))).toEqual(['passed']);
});

test('hidden code that fails stops the document, and nothing is accepted', async () => {
  const box = sandbox();
  const after = block(`$ echo ran | tee ${box.path('ran')}`);
  const files = {
    'first.md': hidden('echo why; false', 'true') + after,
    'last.md': block('$ echo new') + hidden('(exit 3)'),
    'piped.md': hidden('no-such-program | cat') + block('$ echo new'),
  };
  box.write(files);
  const { code, stdout } = await runDoc(box, ['--accept', ...Object.keys(files)]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/first.md:2: this cmdtest-run command failed with exit code 1\n.*why/);
  expect(stdout).toContain('last.md:5: this cmdtest-run command failed with exit code 3');
  expect(stdout).toContain('piped.md:2: this cmdtest-run command could not be run');
  expect(Object.fromEntries(box.list().map((name) => [name, box.read(name)]))).toEqual(files);
});

test('--no-cd-datadir runs a document in the working directory', async () => {
  const box = sandbox({ 'answer.txt': '42\n', 'docs/a.md': block('$ cat answer.txt', '42') });
  expect(Object.values(await verdicts(box, ['--no-cd-datadir', 'docs/a.md']))).toEqual(['passed']);
  expect((await runDoc(box, ['docs/a.md'])).code).toBe(1);
});

test('a "> " line after a whole command is output, and accepting warns when it goes', async () => {
  const box = sandbox({ 'a.md': block('$ echo a', '> touch "$SRCDIR/ran"', 'a') });
  expect((await runDoc(box, ['a.md'])).stdout).toContain('a.md:3 is read as output; a new command starts with "$ "');
  expect((await runDoc(box, ['a.md', '--accept'])).stderr).toMatch(/warning: a.md:3: removed a line that looks like a/);
  expect(box.list()).toEqual(['a.md']);
  expect(box.read('a.md')).toBe(block('$ echo a', 'a'));
});

test('-v counts the commands that ran and the blocks that did not', async () => {
  const box = sandbox({ 'a.md': block('$ true', '$ true') + fence('$ a', 'sh') + fence('$ a', 'console skip') });
  expect((await runDoc(box, ['-v', '--strict', 'a.md'])).stderr).toMatch(
    /a.md: 2 commands ran, and 2 blocks did not: line 5, because it needs --fence sh; line 8,/,
  );
});

test('--fence is named where it would help, and refused where it would do nothing', async () => {
  const box = sandbox({ 'docs/a.md': fence('$ echo a\na', 'bash'), 'docs/b.md': fence('$ a', 'shell-session') });
  expect((await runDoc(box, ['docs/a.md'])).stderr).toContain('use --fence bash');
  expect((await runDoc(box, ['docs', '--fence', 'bash'])).stderr).toContain('add --dialect console');
  expect(await runDoc(box, ['docs', '--fence', 'bash', '--dialect', 'console'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1/1 tests OK'),
    stderr: expect.stringContaining('warning: docs/b.md:1: this is not run'),
  });
});

test("an accepted message of the shell still matches when the command's line has moved", async () => {
  const box = sandbox({ 'a.md': block('$ echo a', '$ cd nowhere') });
  expect((await runDoc(box, ['--accept', 'a.md'])).code).toBe(0);
  expect((await runDoc(box, ['a.md'])).code).toBe(0);
});

test('&> gets a warning under dash, which would not wait for the command', async (context) => {
  needs(context, 'dash');
  const box = sandbox({ 'a.md': block('$ echo "&>"', '&>', '$ false &>/dev/null') });
  const { stderr } = await runDoc(box, ['--shell', 'dash', 'a.md']);
  expect(stderr.match(/warning: \S+ dash reads &>/g)).toEqual(['warning: a.md:4: dash reads &>']);
});

test('--accept warns when it removes what looks like the rest of a pipeline', async () => {
  const box = sandbox({ 'a.md': block('$ echo b', '  | tr b c', 'c') });
  expect((await runDoc(box, ['--accept', 'a.md'])).stderr).toMatch(
    /warning: a.md:3: removed .*continues on the next line only if/,
  );
});
