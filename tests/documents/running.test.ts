import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cmdtestDoc, fence, reportOf, runDoc, subplotScenario as subplot } from '../support/documents.ts';
import { expectNothingLeft, written } from '../support/processes.ts';
import { launchers, root, sandbox } from '../support/sandbox.ts';

const TWO = subplot('good', 'when I run true') + subplot('bad', 'when I run echo hi', 'then stdout contains "x"');

test.for(launchers)('%s: a failure names the document, line and step, and leaves nothing', async (launcher) => {
  const box = sandbox({ 'docs/use.md': TWO });
  expect(await runDoc(box, ['docs'], { launcher })).toMatchObject({
    code: 1,
    stderr: '',
    stdout: `FAIL: bad: docs/use.md:11: then stdout contains "x"
  the output does not contain: "x"
  the stdout of the last command:
  hi

To rerun: cmdtest-doc docs -t bad
1/2 tests OK, 1 failures
`,
  });
  expect([box.list('docs'), readdirSync(box.tmp)]).toEqual([['use.md'], []]);
});

test('--list, --explain, -t, --failed and --shard speak of scenarios', async () => {
  const box = sandbox({ 'a.md': TWO });
  const printed = async (...flags) => (await runDoc(box, ['a.md', ...flags])).stdout;
  expect(await printed('--list')).toBe('a.md:1: good\na.md:7: bad\n');
  expect(await printed('--explain', '-t', 'g*')).toBe(
    'a.md:1: good\n  4: when I run true\n      WHEN I run {command:text} (built in)\n',
  );
  expect(await printed('--report=github')).toContain('::error file=a.md,line=11,');
  expect(await printed('--list', '--failed')).toBe('a.md:7: bad\n');
  const shards = await Promise.all(
    [1, 2].map((index) => reportOf(box, ['a.md', `--shard=${index}/2`], { program: cmdtestDoc })),
  );
  expect(
    shards
      .flat()
      .map(({ id }) => id)
      .sort(),
  ).toEqual(['a.md:bad', 'a.md:good']);
});

const HANGING = `    SCENARIO hangs
    THEN it hangs
    FINALLY tidy

    IMPLEMENTS THEN it hangs
    echo so far; sleep 60 & echo $! >pids; wait
    IMPLEMENTS FINALLY tidy
    echo >tidied
`;

test('a search finds documents whatever their directories are called', async () => {
  const good = subplot('good', 'when I run true');
  const box = sandbox({ 'a\\b/c\nd/e.md': good, 'a\\b/\nf.md': good });
  expect((await runDoc(box, ['a\\b', '--list'])).stdout.match(/: good$/gm)).toHaveLength(2);
});

test('a timeout names its step, and FINALLY still runs', async () => {
  const box = sandbox({ 'a.yarn': HANGING });
  expect((await runDoc(box, ['a.yarn', '--timeout=1'])).stdout).toMatch(
    /^FAIL: hangs: a.yarn:2: THEN it hangs: timed out after 1 s\n[^]* {2}so far\n/,
  );
  expect(box.exists('tidied')).toBe(true);
  expectNothingLeft(box);
});

test('a step that prints without end is stopped', async () => {
  const box = sandbox({ 'a.yarn': '    SCENARIO a\n    THEN b\n\n    IMPLEMENTS THEN b\n    yes\n' });
  expect((await runDoc(box, ['a.yarn', '-q', '--max-output=1M'])).stdout).toContain(
    'FAIL: a: a.yarn:2: THEN b: printed more than 1 MiB',
  );
});

test('Ctrl-C runs FINALLY and leaves nothing', async () => {
  const box = sandbox({ 'a.yarn': HANGING });
  const { child, done } = box.start(['a.yarn'], { program: cmdtestDoc });
  await written(box, 'pids');
  child.kill('SIGINT');
  expect([(await done).code, box.exists('tidied')]).toEqual([130, true]);
  expectNothingLeft(box);
});

test("the user's steps win, and see the block and the last command", async () => {
  const box = sandbox({
    'a.md': `# Scenario\n- When I run \`echo hi\`\n- Then I get an error\n${fence('END\nhi')}`,
    'steps.md': `# Mine\n\n${fence('IMPLEMENTS THEN I get an error\ntail -n 1 "$STEP_BLOCK" | cmp - "$STEP_STDOUT"')}`,
  });
  expect(await runDoc(box, ['.', '--steps', 'steps.md'])).toMatchObject({ code: 0, stderr: '' });
});

test("a document's text stays text", async () => {
  const odd = "$(touch hit) `touch hit` '; touch hit; ' \x1b[2J";
  const box = sandbox({
    [`-${odd}.md`]: subplot(
      odd,
      `when I write "${odd}" to file -f`,
      `then file -f contains "${odd}"`,
      'when I run false',
    ),
  });
  const { stdout } = await runDoc(box, ['.']);
  expect(stdout).toMatch(/^FAIL: .*:6: when I run false\n/);
  expect([stdout.includes('\x1b'), box.exists('hit')]).toEqual([false, false]);
});

test.for([
  ['CRLF', Buffer.from(TWO.replaceAll('\n', '\r\n'))],
  ['a BOM', Buffer.from(`\ufeff${TWO}`)],
  ['UTF-16', Buffer.from(`\ufeff${TWO}`, 'utf16le')],
])('a document with %s works', async ([, bytes]) => {
  expect((await runDoc(sandbox({ 'a.md': bytes }), ['a.md', '-q'])).stdout).toBe(
    'FAIL: bad: a.md:11: then stdout contains "x"\n1/2 tests OK, 1 failures\n',
  );
});

test.for([
  [
    { 'a.md': `${TWO}# Scenario\n- When I run \`true\`\n` },
    'a.md:1: this could be bbt or subplot; say which with --dialect',
  ],
  [{ 'a.md': '# Prose\n' }, 'no scenario found in a.md'],
  [{ 'a.md': subplot('empty') }, 'a.md:1: no scenario has any steps'],
  [{ 'a.md': Buffer.from(`${TWO}\xe9`, 'latin1') }, 'a.md:14: this line is not UTF-8'],
  [{ 'a.adoc': '== Scenario\n- Then I get\n' }, 'a.adoc:2: this step needs a `code span`, or a block between ----'],
  [{ 'a.yarn': '    SCENARIO a\n    THEN a "b".\n' }, 'IMPLEMENTS THEN a "([^"]*)"\\.\n'],
  [{ 'a.yarn': '    IMPLEMENTS THEN (a)?(?(1)b)\n    true\n' }, 'a.yarn:1: cannot translate the regular expression'],
])('bad input is exit 2 (%#)', async ([files, message]) => {
  expect(await runDoc(sandbox(files), Object.keys(files))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

const BBT = '# Scenario\n- When I run `true`\n';

test.for([
  ['a.md', `${BBT}* Then I get \`x\`\n`, 3],
  ['a.md', `${BBT}- Then I get no error\n${fence('x')}`, 4],
  ['a.md', `${BBT}# Notes\n- Then I get \`x\`\n`, 4],
  ['a.md', subplot('a', 'when I run true') + fence('then command fails', 'senario'), 7],
  ['a.md', `${subplot('a', 'when I run true')}<details>\n${fence('then command fails', 'scenario')}`, 7],
  ['a.yarn', '    SCENARIO a\n    THEN b\n    IMPLEMENTS THEN b\n    true\n\nText\n    THEN c\n', 7],
])('what looks like a step and is not run gets a warning (%#)', async ([name, text, line]) => {
  const { code, stderr } = await runDoc(sandbox({ [name]: text }), [name, '--list']);
  expect([code, stderr]).toEqual([0, expect.stringContaining(`warning: ${name}:${line}: `)]);
});

test('a report is not written over a document', async () => {
  const box = sandbox({ 'a.md': TWO });
  expect([(await runDoc(box, ['.', '--report=markdown=a.md'])).code, box.read('a.md')]).toEqual([2, TWO]);
});

test('a document over 16 MiB is refused', async () => {
  const box = sandbox({ 'a.md': TWO });
  truncateSync(box.path('a.md'), 16 * 1024 * 1024 + 1);
  expect(await runDoc(box, ['a.md'])).toMatchObject({ code: 2, stderr: expect.stringContaining('limit of 16 MiB') });
});

test('--into never overwrites, and a failed scenario cannot be accepted there', async () => {
  const box = sandbox({ 'a.md': TWO, 'b.md': TWO });
  expect((await runDoc(box, ['a.md', 'b.md', '--into=out'])).stdout).toBe('wrote 4 tests; to run them: cmdtest out\n');
  expect(await runDoc(box, ['a.md', '--into=out'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('never overwrites'),
  });
  expect(box.list('out')).toEqual(['a', 'b']);
  expect(await box.run(['out', '--accept'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2/4 tests OK, 2 failures'),
  });
});

test('cmdtest loads nothing of cmdtest-doc, except to see whether a report would overwrite a document', () => {
  const reached = new Set(['cmdtest.cjs']);
  for (const name of reached) {
    const code = readFileSync(join(root, 'dist', name), 'utf8');
    expect(code, name).not.toMatch(/src\/documents|["']\.\/(?:doc-|jsonata)/);
    if (!name.startsWith('file-owner-'))
      for (const [, next] of code.matchAll(/require\("\.\/([^"]+)"\)/g)) reached.add(next);
  }
  expect([...reached].filter((name) => /^(?:review|file-owner)-/.test(name))).toHaveLength(2);
});

test('accepting loses no prose to a fence that is left open, or to indentation', async () => {
  const files = {
    'open.md': '```console\n$ echo a\n\nProse\n\n```console\n$ echo b\n```\n',
    'prose.t': '  $ echo a\n\nProse\n  indented prose\n',
  };
  const box = sandbox(files);
  const accept = (name) => box.run([name, '--accept'], { program: `${root}bin/cmdtest-doc.cjs` });
  expect((await accept('open.md')).stderr).toContain(
    'open.md:1: this code block is not closed before the one at line 6',
  );
  expect((await accept('prose.t')).stdout).toContain('line 4 is indented like output');
  expect(Object.keys(files).map(box.read)).toEqual(Object.values(files));
});
