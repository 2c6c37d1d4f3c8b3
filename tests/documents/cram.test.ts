import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cmdtestDoc, reportOf, runDoc } from '../support/documents.ts';
import { needs, sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';
import { DOCUMENTS, WITH_DASH, WITH_FLAGS } from './cram-documents.ts';

const env = { TZ: 'EST5', COLUMNS: '33', LANGUAGE: 'en', CDPATH: '/' };
const PASSES = '  $ echo a\n  a\n';

async function ourVerdicts(box, args) {
  const tests = await reportOf(box, args, { program: cmdtestDoc, env });
  return Object.fromEntries(tests.map(({ id, status }) => [id, status]));
}

describe.for([
  ['no flags', DOCUMENTS, []],
  ['dash', WITH_DASH, ['--shell=dash']],
  ['--shell, --indent and --preserve-env', WITH_FLAGS, ['--shell=bash', '--indent=4', '--preserve-env']],
])('the verdicts are those of cram, with %s', ([, documents, flags]) => {
  const entries = Object.entries(documents).map(([name, text]) => [`${name}.t`, Buffer.from(text, 'latin1')]);
  const files = Object.fromEntries(entries);
  const run = shared(async () => {
    const [ours, { stdout }] = await Promise.all([
      ourVerdicts(sandbox(files), ['.', ...flags]),
      sandbox(files).run(['-qv', ...Object.keys(files), ...flags], { program: 'cram3', env }),
    ]);
    const theirs = Object.fromEntries([...stdout.matchAll(/^(\S+\.t): (\w+)$/gm)].map((match) => match.slice(1)));
    for (const found of [ours, theirs]) expect(Object.keys(found).sort()).toEqual(Object.keys(files).sort());
    return { ours, theirs };
  });

  test.for(Object.keys(files))('%s', async (name, context) => {
    needs(context, 'cram3', 'bash', 'dash');
    const { ours, theirs } = await run();
    expect.soft(theirs[name]).toBe(name.split('-')[0]);
    expect(ours[name]).toBe(theirs[name]);
  });
});

test('a command that never ran is a failure, though cram passes it if it expects no output', async () => {
  expect(await ourVerdicts(sandbox({ 'a.t': '  $ exit\n  $ false\n' }), ['.'])).toEqual({ 'a.t': 'failed' });
});

test('a search goes into directories, and passes over hidden files and Perl tests', async () => {
  const box = sandbox({
    'a.t': PASSES,
    'deep/a.t': PASSES,
    '.hidden.t': PASSES,
    '.hidden/a.t': PASSES,
    'perl.t': 'use Test::More;\n  ok(1);\n',
    'perl-with-pod.t': '#!/usr/bin/perl\n=pod\n\n  $ false\n\n=cut\n',
  });
  expect(await ourVerdicts(box, ['.', 'a.t'])).toEqual({ 'a.t': 'passed', 'deep/a.t': 'passed' });
  expect(await runDoc(box, ['perl.t'])).toMatchObject({ code: 2, stderr: expect.stringContaining('perl.t') });
});

test('beside another dialect, cram files get a warning and need --dialect', async () => {
  const box = sandbox({ 'a.t': PASSES, 'b.yarn': '    SCENARIO b\n    THEN c\n    IMPLEMENTS THEN c\n    true\n' });
  const { stdout, stderr } = await runDoc(box, ['.']);
  expect(stdout).toContain('1/1 tests OK');
  expect(stderr).toContain('such as a.t; to run those, use --dialect cram');
  expect(await ourVerdicts(box, ['.', '--dialect=cram'])).toEqual({ 'a.t': 'passed' });
});

test('a file with another indentation gets a warning', async () => {
  const box = sandbox({ 't/a.t': '  $ true\n', 't/b.t': '    $ false\n' });
  expect(await runDoc(box, ['--strict', 't'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('t/b.t is not run'),
  });
});

test("the shell's trace of a mark is never accepted", async () => {
  const text = '  $ set -x\n  $ true\n';
  const box = sandbox({ 'a.t': text });
  expect((await runDoc(box, ['--accept', 'a.t'])).stdout).toContain("a.t:1: the output can't be split");
  expect(box.read('a.t')).toBe(text);
});

test('a directory test writes through no link, and nor does its export', async () => {
  const box = sandbox({ data: 'old\n', 'a.t/run.t': '  $ echo new >link\n', 'b.t/run.t': '  $ echo new >link\n' });
  symlinkSync(box.path('data'), box.path('a.t/link'));
  symlinkSync(box.path('missing'), box.path('b.t/link'));
  expect((await runDoc(box, ['a.t', 'b.t'])).code).toBe(0);
  await runDoc(box, ['a.t', '--into', 'out']);
  expect((await box.run(['out'])).code).toBe(0);
  expect([box.read('data'), box.exists('missing')]).toEqual(['old\n', false]);
});

test('a command that reads its input takes no command from a file that dash can read at once', async (context) => {
  needs(context, 'dash');
  const box = sandbox({ 'a.t': `  $ cat\n${'  $ : a\n'.repeat(179)}` });
  expect(await ourVerdicts(box, ['a.t', '--shell=dash'])).toEqual({ 'a.t': 'passed' });
});
