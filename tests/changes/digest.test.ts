import { expect, test } from 'vitest';
import { runDoc } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';
import { changesIn, differing, digestIn, massChange, QUOTES } from './support.ts';

test('the digest has each change once, with ids that never vary, and counts broken tests', async () => {
  const box = massChange();
  box.write({ 't/d.script': 'no-such-command' });
  expect(digestIn((await box.run(['t'])).stdout)).toEqual([
    '| 14 tests differ, in 3 ways',
    '| 070fb33  14 tests, such as c01',
    '|   -warning: x1 is unused',
    "|   +warning: 'x1' is unused",
    '| dd9fc2e  c03',
    '|   -total 4',
    '|   +total 5',
    '| 0895a0d  c07',
    '|   exit code 0 -> 1',
    '| 1 more test is broken, with no changes to accept',
    '| To accept only the first: cmdtest t --accept=070fb33',
  ]);
});

test('there is no digest under -q, or for four tests', async () => {
  const runs = await Promise.all([massChange().run(['t', '-q']), massChange(4).run(['t'])]);
  expect(runs.map(({ stdout }) => digestIn(stdout))).toEqual([[], []]);
});

test('--accept shows what it accepted', async () => {
  const digest = digestIn((await massChange().run(['t', '--accept'])).stdout);
  expect([digest[0], digest.at(-1)]).toEqual(['| 14 tests differ, in 3 ways', '| All these changes were accepted']);
});

test('a long digest keeps both ends and counts the rest, and -v has it all', async () => {
  const box = massChange(5);
  const lines = (word) => Array.from({ length: 90 }, (_, n) => `${word} ${n}\nsame\n`).join('');
  box.write({ ...differing('many', lines('old'), lines('new')), ...differing('tail', '', 'more\n'.repeat(30)) });
  const cut = digestIn((await box.run(['t'])).stdout);
  const left = Number(/\[(\d+) more changes/.exec(cut.join('\n'))[1]);
  expect(cut.length).toBeLessThanOrEqual(200);
  expect(cut.filter((line) => /^\| \w{7} {2}/.test(line)).length + left).toBe(93);
  expect(cut.at(-2)).toBe('|   [24 more lines]');
  expect(digestIn((await box.run(['t', '-v'])).stdout)).toHaveLength(2 + 92 * 3 + 31);
});

test.for([[], ['--no-run']])('--accept=ID %j writes only the tests with no other change', async (flags) => {
  const box = massChange();
  await box.run(['t']);
  const { code, stdout } = await box.run(['t', `--accept=${QUOTES}`, ...flags]);
  expect([code, stdout]).toEqual([1, expect.stringContaining('12/14 tests OK, 2 failures, 12 accepted')]);
  expect(digestIn(stdout).filter((line) => !line.startsWith('|   ') && !line.includes('To accept'))).toEqual([
    '| 2 tests differ, in 2 ways',
    '| dd9fc2e  c03',
    '| 0895a0d  c07',
  ]);
  expect(['c01', 'c03', 'c07'].map((name) => box.read(`t/${name}.stdout`).includes("'"))).toEqual([true, false, false]);
  expect(digestIn(stdout).at(-1)).toContain(`--accept=${QUOTES},dd9fc2e`);
  expect(box.exists('t/c03.stdout-actual')).toBe(true);
});

test('an unknown id fails the run, and an empty or malformed one accepts nothing', async () => {
  const box = massChange(2);
  for (const id of ['', '070f', `${QUOTES},`, 'nonsense'])
    expect((await box.run(['t', `--accept=${id}`])).code).toBe(2);
  expect((await box.run(['t', '--accept=070fb34'])).code).toBe(1);
  expect(box.read('t/c01.stdout')).not.toContain("'");
  const { code, stdout, stderr } = await box.run(['t', `--accept=${QUOTES},abcdef0`]);
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringContaining('2 accepted'),
    expect.stringContaining('abcdef0'),
  ]);
});

test('--merge gives the changes of a single run, and Markdown opens with them', async () => {
  const box = massChange();
  const whole = await changesIn(box, 't');
  for (const n of [1, 2, 3]) await box.run(['t', `--shard=${n}/3`, `--report=json=${n}.json`]);
  expect(await changesIn(box, '--merge', '3.json', '2.json', '1.json')).toEqual(whole);
  const { stdout } = await box.run(['--merge', '1.json', '2.json', '3.json', '--report=markdown']);
  expect(stdout).toMatch(/^## .*\n\n```text\n\| 14 tests differ[^`]*--accept=070fb33\n```/);
  expect((await box.run(['--merge', '1.json', '2.json', '3.json', '--report=patch'])).code).toBe(2);
});

test('a change has one id in streams, patterns, transcripts, screens, trees, inputs and variants', async () => {
  const say = `echo "took $$ ms"; echo "got 'it'"`;
  const box = sandbox({
    't/err.script': `echo "a 'b'" >&2`,
    't/err.stderr': 'a b\n',
    't/pattern.script': say,
    't/pattern.stdout-pattern': 'took {{\\d+}} ms\ngot it\n',
    't/steps.script': 'cat; (exit 2)',
    't/steps.stdin': "'x'\n",
    't/steps.options': '--transcript',
    't/steps.stdout': '$ cat; (exit 2)\nx\n[1]\n',
    't/screen.script': `echo "'on' screen"`,
    't/screen.options': '--tty',
    't/screen.stdout': 'on screen\n',
    't/tree.script': `echo "'f'" >f`,
    't/tree.after/f': 'f\n',
    't/each.script': 'cat "$1"',
    't/each.options': '--each in/*.txt',
    't/in/one.txt': "'one'\n",
    't/in/one.stdout': 'one\n',
    ...differing('both', 'v\n', "'v'\n"),
    't/both.options': '--variant a\n--variant b\n',
  });
  const changes = await changesIn(box, 't');
  expect(changes.map(({ id, tests }) => (id === QUOTES ? tests.length : tests))).toEqual([8, ['t/steps']]);
  expect(changes[1].example).toBe('status of a step 1 -> 2');
  const { stdout } = await box.run(['t', '--no-run', `--accept=${QUOTES}`]);
  expect(stdout).toContain('7/8 tests OK, 1 failures, 7 accepted');
  expect(box.read('t/both.stdout')).toBe("'v'\n");
});

test('a new file is one change with its content, and binary data is never shared', async () => {
  const scripts = {
    a: 'echo x >f',
    b: 'echo x >f',
    c: ': >f',
    d: 'echo x >f; chmod +x f',
    e: "printf '\\0' >f",
    g: "printf '\\0' >f",
  };
  const box = sandbox({ ...differing('h', '\0a', '\0b'), ...differing('i', '\0a', '\0b') });
  for (const [name, script] of Object.entries(scripts))
    box.write({ [`t/${name}.script`]: script, [`t/${name}.after/`]: '' });
  expect((await changesIn(box, 't')).map(({ tests }) => tests.join())).toEqual([
    't/a,t/b',
    't/c',
    't/d',
    't/e',
    't/g',
    't/h',
    't/i',
  ]);
});

test.for([
  ['--ignore=case,space', 'A  b\nsaw x\nend\n', "a b\nSaw  'x'\nEND\n"],
  ['--ignore=crlf,blank-lines', 'a\nx\nb\n', "a\r\n\r\n'x'\r\nb\r\n"],
  ['--ignore=order', 'a\nx\nb\nc\n', "c\n'x'\na\nb\n"],
  ['--tolerance=0.1', 't 1.00\nx at 2.00\nt 3.00\n', "t 1.01\n'x' at 2.01\nt 3.02\n"],
])('what %s covers is no part of a change', async ([flag, old, fresh]) => {
  const changes = await changesIn(sandbox(differing('a', old, fresh)), 't', flag);
  expect(changes.map(({ id }) => id)).toEqual([QUOTES]);
});

test('the stream is part of a block, and a line that moved is not one that was lost', async () => {
  const scripts = { err: 'echo w; echo new >&2', lost: 'true', moved: 'echo w >&2', out: 'echo w; echo new' };
  const box = sandbox();
  for (const [name, script] of Object.entries(scripts))
    box.write({ [`t/${name}.script`]: script, [`t/${name}.stdout`]: 'w\n' });
  expect((await changesIn(box, 't')).map(({ tests, example }) => `${tests} ${example}`)).toEqual([
    't/err in stderr:\n+new',
    't/lost -w',
    't/moved moved from stdout to stderr:\n+w',
    't/out +new',
  ]);
});

test('documents have a digest, and take --accept=ID', async () => {
  const document = (n, more = '') => `  $ echo "x${n}" | sed "s/.*/'&'/"\n  x${n}\n${more}`;
  const box = sandbox(
    Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`d/${n}.t`, document(n, n === 5 ? '  $ false\n' : '')])),
  );
  expect(digestIn((await runDoc(box, ['d'])).stdout).at(-1)).toBe(
    `| To accept only the first: cmdtest-doc d --accept=${QUOTES}`,
  );
  const { stdout } = await runDoc(box, ['d', `--accept=${QUOTES}`]);
  expect([stdout, box.read('d/5.t')]).toEqual([expect.stringContaining('4 accepted'), document(5, '  $ false\n')]);
  expect(digestIn(stdout)).toContain('|   status of a step 0 -> 1');
});

test('the rm command for files that have lost their test removes just those', async () => {
  const box = sandbox({ 't/a.script': 'true', "t/it's gone.stdout": '', "t/it's gone.after/f": '' });
  const [, command] = /: (rm .*)/.exec((await box.run(['t'])).stdout);
  await box.run(['-c', command], { program: 'sh' });
  expect(box.list('t')).toEqual(['a.script']);
});
