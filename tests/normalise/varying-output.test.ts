import { readdirSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TOLERANCES } from '../../src/compare/tolerances.ts';
import { sandbox, sh } from '../support/sandbox.ts';

const seed = Number(process.env.CMDTEST_SEED ?? 4);

const pieces = [
  'a',
  'B',
  '12',
  ' ',
  '\t',
  '\n',
  '\n',
  '\r\n',
  '\r',
  '{{',
  '}}',
  '{',
  '...',
  '...\n',
  '\xff',
  '\xc3',
  '\xc3\xa9',
  '\0',
  '\x1b[1m',
  '\xef\xbb\xbf',
  '\xff\xfe',
  '\\',
];
const bytes = fc
  .array(fc.constantFrom(...pieces), { maxLength: 14 })
  .map((parts) => Buffer.from(parts.join(''), 'latin1'));
const testCase = fc.record({
  stdout: bytes,
  stderr: bytes,
  file: bytes,
  rewrites: fc.subarray(['--replace=s/\\d+/N/', '--replace=s/a/{{/', '--filter=tr B b']),
  ignore: fc.subarray([...TOLERANCES]),
  pattern: fc.constantFrom(undefined, '', '{{\\d+}}\n', 'first\n{{[aB]+}}\nlast\n'),
  tree: fc.boolean(),
});

test('any output passes once it is accepted, and fails again when it changes', async () => {
  const cases = fc.sample(testCase, { seed, numRuns: Number(process.env.CMDTEST_CASES ?? 120) });
  const box = sandbox();
  for (const [n, { stdout, stderr, file, rewrites, ignore, pattern, tree }] of cases.entries()) {
    const from = `"$SRCDIR/in/${n}"`;
    box.write({
      [`in/${n}.out`]: stdout,
      [`in/${n}.err`]: stderr,
      [`in/${n}.file`]: file,
      [`t/${n}.script`]: sh(
        `cat ${from}.out`,
        `cat ${from}.err >&2`,
        'cd "$DATADIR"',
        'mkdir -p d/empty',
        `cat ${from}.file >d/f`,
        'ln -s "$DATADIR/d" link',
      ),
      [`t/${n}.options`]: [...rewrites, ...ignore.map((name) => `--ignore=${name}`)].join('\n'),
      ...(pattern !== undefined && { [`t/${n}.stdout-pattern`]: pattern }),
      ...(tree && { [`t/${n}.after/stale`]: 'x' }),
    });
  }
  const run = (...flags) => box.run(['t', '-j2', '-q', ...flags], { env: { LC_ALL: 'C' } });
  expect((await run('--accept')).code).toBe(0);
  expect(await run()).toMatchObject({ code: 0, stdout: `${cases.length}/${cases.length} tests OK, 0 failures\n` });

  // No tolerance covers a new word.
  for (const [n, { tree }] of cases.entries()) {
    const name = `in/${n}.${tree && n % 2 ? 'file' : n % 3 ? 'out' : 'err'}`;
    box.write({ [name]: Buffer.concat([Buffer.from('zzz'), box.bytes(name)]) });
  }
  expect((await run()).stdout).toContain(`\n0/${cases.length} tests OK`);
  expect((await run('--accept', '--no-run')).code).toBe(0);
  expect((await run()).code).toBe(0);
});

test.runIf(process.platform === 'linux')('names that are not UTF-8 stay apart in a tree', async () => {
  const box = sandbox({ 't/a.script': sh('touch "$(printf "\\377")"'), 't/a.after/': '' });
  writeFileSync(Buffer.concat([Buffer.from(box.path('t/a.after/')), Buffer.from([0xfe])]), '');
  expect((await box.run(['t'])).stdout).toContain('missing: \\xfe\nadded: \\xff\n');
  await box.run(['t', '--accept']);
  expect(readdirSync(box.path('t/a.after'), 'buffer')).toEqual([Buffer.from([0xff])]);
});

test('a plain file named like a tree is a fixture', async () => {
  const box = sandbox({ 't/a.script': sh('cat t/a.before'), 't/a.before': 'x', 't/a.after': 'y', 't/a.stdout': 'x' });
  expect((await box.run(['t'])).code).toBe(0);
});

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe.each([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['a BOM', (text) => `\ufeff${text}`],
  ['UTF-16 and CRLF', (text) => utf16(text.replaceAll('\n', '\r\n'))],
  ['big-endian UTF-16', (text) => utf16(text).swap16()],
])('saved with %s', (_, save) => {
  test('options, exit, args and pattern files give the clean result', async () => {
    const box = sandbox({
      show: sh('echo "<$1><$2> 42"', 'exit 3'),
      'c/.cmdtestrc': save('# café\n--command=../show\n--replace=s/é/e/\n'),
      'c/args': save('café\nb\n'),
      'c/exit': save('3\n'),
      'c/stdout-pattern': save('<cafe><b> {{\\d+}}\n'),
    });
    expect(await box.run(['c'])).toMatchObject({ code: 0, stdout: '1/1 tests OK, 0 failures\n' });
  });
});
