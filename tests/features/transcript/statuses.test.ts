// The status of a step is compared as a number, whatever the patterns, rewrites and tolerances are.
import { expect, test } from 'vitest';
import { sandbox, sh } from '../../support/sandbox.ts';

const SCRIPT = sh('echo "[1, 2]"', 'echo built 7; (exit $CODE)', 'echo end');
const transcript = (...lines) =>
  ['$ echo "[1, 2]"', '[1, 2]', '$ echo built 7; (exit $CODE)', ...lines, '$ echo end', 'end', ''].join('\n');
const suite = (files, ...options) =>
  sandbox({ 't/a.script': SCRIPT, 't/a.options': ['transcript', ...options].join('\n'), ...files });
const runWith = (box, code, ...flags) => box.run(['t', ...flags], { env: { CODE: String(code) } });

test.for([
  ['a wildcard in another step', transcript('...').replace('\n[1, 2]\n', '\n[{{.*}}]\n'), '...'],
  ['a wildcard for the whole line', transcript('built 7', '{{.*}}'), 'a wildcard'],
  ['a wildcard for the number', transcript('built 7', String.raw`[{{\d+}}]`), 'a wildcard'],
  [
    'the status of another step',
    transcript('...')
      .replace(/end\n$/, 'end\n...\n')
      .replace('[1, 2]\n$', '...\n$'),
    '...',
  ],
])('%s does not stand for a status', async ([, pattern, culprit]) => {
  const box = suite({ 't/a.stdout-pattern': pattern });
  const { code, stdout } = await runWith(box, 1, '--accept');
  expect([code, box.read('t/a.stdout-pattern')]).toEqual([1, pattern]);
  expect(stdout).toContain(`t/a.script:3 gave status 1, and ${culprit} never matches a status`);
});

test('a pattern may offer a choice of statuses', async () => {
  const box = suite({ 't/a.stdout-pattern': transcript('...', '[{{1|2}}]') });
  const codes = [];
  for (const status of [0, 1, 2, 3]) codes.push((await runWith(box, status)).code);
  expect(codes).toEqual([1, 0, 0, 1]);
});

test('output that looks like a status is still output', async () => {
  const box = suite({
    't/a.script': sh('printf "[1]\\n[2]\\nx\\n"; false', 'false'),
    't/a.stdout-pattern': '...\n[1]\n[{{\\d}}]\nx\n[1]\n$ false\n[1]\n',
  });
  expect((await runWith(box, 0)).code).toBe(0);
});

test.for([
  String.raw`replace s/\d+/N/`,
  String.raw`replace s/^\[\d+\]$//`,
  String.raw`filter grep -v '^\[.\]$'`,
  'filter tr 12 33',
  'replace s/2/1/',
  'tolerance 5',
  String.raw`filter sed 1d`,
])('under %s, another status fails', async (option) => {
  const box = suite({}, option);
  expect((await runWith(box, 1, '--accept')).code).toBe(0);
  expect(box.read('t/a.stdout')).toContain('\n[1]\n');
  const codes = [];
  for (const status of [0, 1, 2]) codes.push((await runWith(box, status)).code);
  expect(codes).toEqual([1, 0, 1]);
});

test('a status that 1.1.0 recorded as rewritten still passes, as long as the step fails', async () => {
  const box = suite({ 't/a.stdout': transcript('built 7', '[1]').replace(/\d/g, 'N') }, String.raw`replace s/\d+/N/`);
  expect([(await runWith(box, 1, '--strict')).code, (await runWith(box, 0)).code]).toEqual([0, 1]);
});

test('a status that a filter joined to other lines in 1.1.0 still passes, and no other does', async () => {
  const box = suite(
    { 't/a.stdout': transcript('built 7', '[1]').replaceAll('\n', ' ') },
    String.raw`filter tr '\n' ' '`,
  );
  const codes = [];
  for (const status of [0, 1, 2]) codes.push((await runWith(box, status, '--strict')).code);
  expect(codes).toEqual([1, 0, 1]);
});

test('--against does not tolerate another status', async () => {
  const box = suite({ 't/a.script': sh('"$COMMAND"', 'true'), one: sh('exit 1'), two: sh('exit 2') }, 'tolerance 5');
  expect((await box.run(['t', '-c', './one', '--against', './two'])).stdout).toContain('-[2]\n+[1]\n');
});

test('a status that a rewrite blanks out is not lost among blank lines', async () => {
  const box = suite({}, String.raw`replace s/^\[\d\]$//`, 'ignore blank-lines');
  expect([(await runWith(box, 0, '--accept')).code, (await runWith(box, 1)).code]).toEqual([0, 1]);
});

test('a filter that changes a status still sees the whole transcript', async () => {
  const box = suite(
    { 't/a.script': sh('echo took 5', 'false', 'echo "code $CODE" | tr 12 ab') },
    'filter sed s/[0-9]/N/ | grep -A9 took',
  );
  expect([
    (await runWith(box, 1, '--accept')).code,
    (await runWith(box, 1)).code,
    (await runWith(box, 2)).code,
  ]).toEqual([0, 0, 1]);
});
