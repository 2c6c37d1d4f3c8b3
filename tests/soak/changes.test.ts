import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changesIn, differing } from '../changes/support.ts';
import { cmdtest, needs, sandbox } from '../support/sandbox.ts';
import { draw, patience, times } from '../support/soak.ts';

/** Each makes a new form of a test's lines. */
const MASS_CHANGES = [
  (lines) => lines.map((line) => line.replace(/x\d+/, "'$&'")),
  (lines) => lines.map((line) => line.replace('warning', 'Warning')),
  (lines) => lines.map((line) => `  ${line}`),
  (lines) => lines.map((line) => line.replace('cached: yes', 'cached: no')),
  (lines) => lines.map((line) => line.replace('file found', 'file not found')),
  (lines) => lines.map((line) => line.replace('3 passed', '4 passed')),
  (lines) => lines.map((line) => `${line}.`),
  (lines) => lines.map((line) => line.replace('list ', 'list -')),
  (lines) => ['version 2', ...lines],
  (lines) => lines.filter((line) => !line.includes('debug')),
];
const edit = (from, to) => (lines) => lines.map((line) => line.replace(from, to));
const REGRESSIONS = [
  edit('valid: yes', 'valid: no'),
  edit('is sound', 'is not sound'),
  edit('3 failed', '4 failed'),
  edit('balance 15', 'balance -15'),
  edit('balance 15', 'balance 1.5'),
  edit('unused', 'used'),
  (lines) => lines.filter((line) => !line.includes('balance')),
  (lines) => lines.toSpliced(1, 0, 'version 3'),
  (lines) => lines.flatMap((line) => (line.includes('unused') ? [line, line] : [line])),
];
const LINES = [
  'warning: x# is unused',
  'cached: yes',
  'valid: yes',
  'file found',
  'it is sound',
  'ran 3 passed',
  'ran 3 failed',
  'balance 15',
  'list item',
  'debug on',
];

const rounds = fc.record({
  order: fc.shuffledSubarray(LINES, { minLength: LINES.length }),
  masses: fc.subarray(MASS_CHANGES, { minLength: 1, maxLength: 3 }),
  flag: fc.constantFrom('-v', '--ignore=crlf', '--tolerance=0.01', '--ignore=order'),
});

test.for(draw(rounds, times(3, 200)))(
  'a regression is never accepted under the name of a mass change: %$',
  patience,
  async ({ order, masses, flag }) => {
    const box = sandbox();
    const write = (name, n, regression) => {
      const old = order.map((line) => line.replace('#', n));
      const fresh = masses.reduce((lines, change) => change(lines), regression(old));
      box.write(differing(name, `${old.join('\n')}\n`, `${fresh.join('\n')}\n`));
    };
    for (const n of [1, 2, 3, 4]) write(`good${n}`, n, (lines) => lines);
    REGRESSIONS.forEach((regression, n) => write(`bad${n}`, 10 + n, regression));
    const bad = REGRESSIONS.map((_, n) => `t/bad${n}`);
    const goldens = () => bad.map((id) => box.read(`${id}.stdout`));

    const changes = await changesIn(box, 't', flag);
    const harmless = changes.filter(({ tests }) => tests.some((id) => id.includes('good')));
    const ofRegressions = changes.filter((change) => !harmless.includes(change)).flatMap(({ tests }) => tests);
    expect([...new Set(ofRegressions)].sort()).toEqual(bad);

    const before = goldens();
    const { stdout } = await box.run(['t', flag, `--accept=${harmless.map(({ id }) => id)}`]);
    expect([stdout, goldens()]).toEqual([expect.stringContaining(`${bad.length} failures, 4 accepted`), before]);
  },
);

const content = fc.oneof(
  fc
    .array(fc.constantFrom('a\n', 'b \n', 'é\r\n', '\n', '-- x\n', 'no newline'), { maxLength: 9 })
    .map((lines) => Buffer.from(lines.join(''))),
  fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
);
const NAMES = ['f', 'with space', 'é"\\', 'new\nline', '-dash'];
const entry = fc.oneof(
  { weight: 4, arbitrary: fc.record({ content, mode: fc.constantFrom(0o644, 0o755) }) },
  fc.record({ link: fc.constantFrom('f', '../nowhere') }),
  fc.record({
    tree: fc.dictionary(fc.constantFrom(...NAMES), fc.record({ content, mode: fc.constant(0o644) }), { maxKeys: 2 }),
  }),
);
const tree = fc.dictionary(fc.constantFrom(...NAMES), entry, { maxKeys: 4 });
const goldenTest = fc.record({
  stdout: fc.option(content),
  output: content,
  isLinked: fc.boolean(),
  exit: fc.constantFrom(0, 0, 3),
  trees: fc.option(fc.tuple(tree, tree), { freq: 2 }),
  options: fc.constantFrom('', '', '--variant a\n--variant b\n', '--variant a CODE=1\n--variant b\n'),
});

function writeTree(top, entries) {
  fs.mkdirSync(top, { recursive: true });
  for (const [name, { content, mode, link, tree }] of Object.entries(entries)) {
    // git can't put a directory in the place of a link that leads to itself.
    if (link) fs.symlinkSync(link === name ? 'other' : link, `${top}/${name}`);
    else if (tree) writeTree(`${top}/${name}`, tree);
    else fs.writeFileSync(`${top}/${name}`, content, { mode });
  }
}

test('applying --report patch in a clone gives the same files as --accept', patience, async (context) => {
  needs(context, 'git');
  const box = sandbox({ 'repo/sub/t/': '', 'new/': '' });
  draw(goldenTest, times(25, 1500)).forEach(({ stdout, output, isLinked, exit, trees, options }, n) => {
    const stem = box.path(`repo/sub/t/n${n}`);
    const copy = trees ? `cp -RP '${box.path(`new/${n}`)}/.' .` : '';
    fs.writeFileSync(`${stem}.script`, `cat\n${copy}\nexit \${CODE-${exit}}\n`);
    fs.writeFileSync(`${stem}.stdin`, output);
    fs.writeFileSync(`${stem}.options`, options);
    if (stdout) fs.writeFileSync(isLinked ? `${stem}.linked` : `${stem}.stdout`, stdout);
    if (stdout && isLinked) fs.symlinkSync(`n${n}.linked`, `${stem}.stdout`);
    if (!trees) return;
    writeTree(`${stem}.after`, { ...trees[0], '.gitkeep': { content: '' } });
    writeTree(box.path(`new/${n}`), trees[1]);
  });
  const git = (directory, ...args) =>
    execFileSync('git', ['-C', box.path(directory), '-c', 'user.name=t', '-c', 'user.email=t@example.org', ...args], {
      env: box.env,
      encoding: 'utf8',
      stdio: 'pipe',
    });
  const filesIn = (directory) => {
    git(directory, 'add', '-A');
    return git(directory, 'ls-files', '-s');
  };
  git('repo', 'init', '-q');
  const old = filesIn('repo');
  git('repo', 'commit', '-qm', 'Old');
  for (const name of ['ci', 'patched', 'accepted']) git('.', 'clone', '-q', 'repo', name);
  const run = (directory, ...args) =>
    box.run(['-c', 'cd "$0" && exec "$@"', directory, cmdtest, 't', ...args], { program: 'sh' });

  await run('ci/sub', `--report=patch=${box.path('all.patch')}`);
  git('patched', 'apply', box.path('all.patch'));
  expect((await run('accepted/sub', '--accept')).code).toBe(0);
  expect(filesIn('patched')).toBe(filesIn('accepted'));
  expect(filesIn('patched')).not.toBe(old);
  expect(await run('patched/sub', '--report=patch')).toMatchObject({ code: 0, stdout: '' });
});
