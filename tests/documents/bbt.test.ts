import { symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cmdtestDoc, expectAsTitled, fence, reportOf, runDoc, testEachTitle, verdicts } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';
import { terminal } from '../support/terminal.ts';

const scenario = (title, ...steps) => `## Scenario: ${title}\n${steps.map((step) => `- ${step}\n`).join('')}\n`;
const block = (text) => `\n${fence(text)}`;

/** For each check, a step that holds and one that doesn't. Before them, `printf` has printed the lines of the file f. */
const CHECKS = [
  [`I get${block('one  TWO\n\nthree')}`, `I get${block('one two')}`],
  ['I get file `f`', 'I get file `g`'],
  ['the output is the `f` file', 'the output is `three`'],
  [`the output is (unordered)${block('three\none two')}`, `the output is${block('three\none two')}`],
  [`the output contains${block('two\nthr')}`, `the output contains${block('three\none')}`],
  [`the output contains unordered${block('e\none')}`, `the output contains unordered${block('one\ntwo')}`],
  ['the output does not contain `four`', "the output doesn't contain `TWO`"],
  ['the output does not contain file `g`', 'the output does not contain file `missing`'],
  ['the output matches `t.*e`', 'the output matches `hre`'],
  ['the output does not match `hre`', 'the output does not match `\\w{5}`'],
  ['I get no error', 'I get an error'],
  ['there is no error', 'there is no output'],
  ['`false` fails', '`true` fails'],
  ['I successfully run `true`', 'I successfully run `false`'],
  ['`ls missing` should fail', '`no-such-program` fails'],
  ['there is a `f` file', 'there is a file `d`'],
  ['there is a dir `d`', 'there is a `f` directory'],
  ['there is no file `missing`', 'there is no `f` file'],
  ['there is no dir `missing`', 'there is no `d` dir'],
  ['`g` is `four`', 'file `g` is `fou`'],
  ['`f` is not equal to file `g`', '`f` is not equal to file `f`'],
  ['`g` contains `ou`', '`g` contains file `f`'],
  ['`g` does not contain `x`', '`missing` does not contain `x`'],
  ['`g` matches `f.*`', '`g` does not match `f.*`'],
];

describe('every check holds where it should, and fails where it should', () => {
  const cases = Object.fromEntries(
    CHECKS.flatMap(([good, bad], n) => [
      [`passed: ${n}`, `Then ${good}`],
      [`failed: ${n}`, `Then ${bad}`],
    ]),
  );
  const scenarios = Object.entries(cases).map(([title, step]) => scenario(title, step));
  const files = {
    f: 'one two\nthree\n',
    g: 'four\n',
    'd/': '',
    'a.md': `# Background\n- When I run \`cat f\`\n${scenarios.join('')}`,
  };
  testEachTitle(
    Object.keys(cases),
    () => verdicts(sandbox(files), ['a.md']),
    (title) => `${title}: ${cases[title].replaceAll('\n', ' ')}`,
  );
});

const statuses = async (box, ...flags) =>
  (await reportOf(box, ['a.md', ...flags], { program: cmdtestDoc })).map(({ status }) => status).join(' ');

test('--exact_match, and what relaxes it', async () => {
  const expecting = (text) => scenario('s', 'When I run `echo a b`', `Then I get${block(text)}`);
  const box = sandbox({ 'a.md': ['A b', 'a  b', '\na b'].map(expecting).join('') });
  expect(await statuses(box, '--exact_match', '--ignore_casing')).toBe('passed failed failed');
  expect(await statuses(box, '--exact_match', '--ignore_whitespaces', '--ignore_blank_lines')).toBe(
    'failed passed passed',
  );
});

test('backgrounds, or, fences, commands without a shell, and order', async () => {
  const text = [
    '# BACKGROUND\n- given the new file `log` containing `top`\n',
    '# Feature: one\n## Background\n- Given the new directory `d`\n',
    scenario(
      'passed: files',
      'Given the executable file `d/x`\n  ```\n#!/bin/sh\necho "$@" >&2\n  ```',
      'When I run `d/x "a  b" $HOME >c\\ d it\'s`',
      "Then I get `a  b $HOME >c d it's`",
    ),
    scenario(
      'passed: anew',
      '**Then** there is no file `d/x`',
      'And `log` is\n  ```\n  top\n  ```\n* Then `log` is `no step`',
    ),
    '# Feature: two\n',
    scenario('passed: or', 'When I run `touch d/1` or `touch d/2`'),
    scenario(
      'passed: it sees earlier files',
      'Then there is a file `d/1`',
      'But there is a file `d/2`',
      'Given there is no dir `d`',
    ),
    scenario('failed: Windows', 'When I run `no-such-program`'),
    scenario('skipped: empty'),
  ];
  const box = sandbox({ 'a.md': text.join('') });
  expectAsTitled(await verdicts(box, ['a.md', '--exact_match', '--cleanup', '-j4']), 7);
  expect(box.exists('log')).toBe(false);
  expect(await statuses(box, '--exclude-step', 'windows')).not.toContain('failed');
});

const DESTRUCTIVE = [
  'the new file `mine` containing `x`',
  'there is no file `mine`',
  'there is no dir `dir/`',
  'the new dir `dir`',
];

test('what was there before the run is kept without --yes, also by --cleanup', async () => {
  const text = [
    scenario(
      's',
      'Given the file `mine` containing `x`',
      'And the file `dir/a/b` containing `x`',
      'When I run `touch mine made`',
    ),
    ...DESTRUCTIVE.map((step) => scenario('s', `Given ${step}`)),
    scenario('through a new link', 'When I run `ln -sfn dir link`', 'Given there is no file `link/old`'),
  ];
  const box = sandbox({ mine: 'precious', 'dir/old': 'precious', 'a.md': text.join('') });
  utimesSync(box.path('dir/old'), 1e9, 1e9);
  expect(await statuses(box, '--cleanup')).toBe('passed failed failed failed failed failed');
  expect([box.read('mine'), box.list('dir'), box.exists('made')]).toEqual(['precious', ['old'], true]);
  expect(await statuses(box, '--yes')).not.toContain('failed');
  expect([box.exists('mine'), box.list('dir')]).toEqual([false, []]);
});

test('a path through a new directory, and a file moved into one, are safe too', async () => {
  const steps = [
    'Given the file `new/../mine` containing `x`',
    'When I run `mv mine new/`',
    'And I run `touch new/mine`',
  ];
  const box = sandbox({ mine: 'precious', 'a.md': scenario('s', ...steps) });
  expect([await statuses(box, '--cleanup'), box.read('new/mine')]).toEqual(['passed', 'precious']);
});

test('a dangling symlink is not written through', async () => {
  const box = sandbox({ 'a.md': scenario('s', 'Given the file `link` containing `x`') });
  symlinkSync('elsewhere', box.path('link'));
  expect([await statuses(box), box.exists('elsewhere')]).toEqual(['failed', false]);
});

test('on a terminal it asks first', async (context) => {
  const box = sandbox({ mine: 'precious', 'a.md': scenario('s', `Given ${DESTRUCTIVE[0]}`) });
  const shell = terminal(context, box);
  for (const [key, summary, content] of [
    ['n', /0\/1 tests OK/, 'precious'],
    ['y', /1\/1 tests OK/, 'x\n'],
  ]) {
    shell.type('cmdtest-doc a.md');
    await shell.shows(/ {2}mine\nAllow that\? \[y\/N\]$/);
    shell.press(key);
    await shell.shows(summary);
    expect(box.read('mine')).toBe(content);
  }
});

test.for([
  ['Then the output is nice', 'needs a `code span`'],
  ['Then I see `x`', 'nothing implements'],
  ['Then I get no error and no output', 'can check only one'],
  ['Then I do not get `x`', '"not" would be ignored'],
  ["Then `true` shouldn't fail", 'would be ignored'],
  ['Then the output contains no `x`', '"no" would be ignored'],
  ['Then the output contains `a` and `b`', 'more code spans'],
  ['When I run `a` or', 'missing after the last "or"'],
  ['Then the output matches `(`', 'cannot translate'],
  ['Thne I get `x`', 'did you mean then'],
  ['And I get `x`', 'must follow another step'],
])('"%s" is refused', async ([step, message]) => {
  const { code, stderr } = await runDoc(sandbox({ 'a.md': scenario('s', step) }), ['--dialect=bbt', 'a.md']);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^cmdtest-doc: a.md:2: /)]);
  expect(stderr).toContain(message);
});
