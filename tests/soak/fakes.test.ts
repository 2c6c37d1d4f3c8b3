import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fakedTest } from '../features/fakes/support.ts';
import { sandbox, sh } from '../support/sandbox.ts';
import { draw, patience, times } from '../support/soak.ts';

const TRICKY = [
  '$ ',
  '> ',
  '2> ',
  '[1]',
  ' (esc)',
  ' (no-eol)',
  '\n',
  '\r',
  '\\',
  '\\x41',
  '{{',
  '.*}}',
  '...',
  '$DATADIR',
  '${COMMONDIR}',
  '$HOME',
  "'",
  '"',
  " <<'EOF'",
  'EOF',
  'é',
  '\ufeff',
  '\u2028',
  ' ',
  '\t',
  'x',
  '%s',
  '*',
  '$(exit 9)',
];
const bytes = fc
  .array(
    fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom(...TRICKY).map((text) => Buffer.from(text)) },
      fc.uint8Array({ maxLength: 4 }),
    ),
    { maxLength: 7 },
  )
  .map((pieces) => Buffer.concat(pieces));
const call = fc.record({
  args: fc.array(
    bytes.map((arg) => arg.filter((byte) => byte !== 0)),
    { maxLength: 3 },
  ),
  input: bytes,
  stdout: fc.oneof({ weight: 9, arbitrary: bytes }, fc.uint8Array({ minLength: 3000, maxLength: 4000 })),
  stderr: bytes,
  status: fc.constantFrom(0, 0, 1, 255),
});

const quoted = (arg) => Buffer.from(` '${Buffer.from(arg).toString('latin1').replaceAll("'", "'\\''")}'`, 'latin1');

test('whatever arguments, input and replies are recorded replay exactly', patience, async () => {
  const calls = draw(call, times(100, 5000));
  const box = sandbox({
    't/.cmdtestrc': '--fake tool\n--hermetic\n--path ../real\n',
    'real/tool': sh(
      'cat "replies/$TESTNAME.stdout"',
      'cat "replies/$TESTNAME.stderr" >&2',
      'exit $(cat "replies/$TESTNAME.status")',
    ),
    'got/': '',
  });
  for (const [n, { args, input, stdout, stderr, status }] of calls.entries()) {
    const rest = ` >got/${n}.stdout 2>got/${n}.stderr; echo $? >got/${n}.status\n`;
    box.write({
      [`t/${n}.script`]: Buffer.concat([Buffer.from('\ntool'), ...args.map(quoted), Buffer.from(rest)]),
      [`t/${n}.stdin`]: input,
      [`t/${n}.calls`]: n % 2 === 0 ? '' : `$ tool ${args.length > 0 ? '{{.*}}' : ''} <<'EOF'\n> EOF\n`,
      [`replies/${n}.stdout`]: stdout,
      [`replies/${n}.stderr`]: stderr,
      [`replies/${n}.status`]: `${status}\n`,
    });
  }
  expect((await box.run(['t', '-j2', '--record'])).stdout).toMatch(/ 0 failures, \d+ accepted\n$/);
  box.write({ 'real/tool': sh('exit 99') });
  expect((await box.run(['t', '-j2'])).stdout).toBe(`${calls.length}/${calls.length} tests OK, 0 failures\n`);
  for (const name of box.list('replies'))
    expect(box.bytes(`got/${name}`), box.read(`t/${parseInt(name)}.calls`)).toEqual(box.bytes(`replies/${name}`));
});

const FLAGS = [
  '--hermetic',
  '--transcript',
  '--tty',
  '-j2',
  '--repeat=2',
  '--retries=1',
  '--eventually=50ms',
  '--xfail',
  '--keep',
  '--path=real',
  '--cd-datadir',
  '--shared-datadir',
  '--wrap=env',
  '--against=./old',
  '--variant=v',
  '--ignore=call-count',
  '--filter=tool; cat',
  '--report=patch',
  '--shell=sh -e',
];
const run = fc.record({
  flags: fc.shuffledSubarray(FLAGS, { maxLength: 4 }),
  action: fc.constantFrom(
    ['t'],
    ['t', '--accept'],
    ['t', '--accept=abcdef0'],
    ['t', '--debug'],
    ['--new', 't/b', '--fake=tool', '--', 'tool', 'new'],
  ),
});

test.for(draw(run, times(12, 1000)))(
  'no real program runs without --record: %j',
  patience,
  async ({ flags, action }) => {
    const program = sh('tool get new', 'env -i PATH="$PATH" tool other');
    const box = fakedTest('"$COMMAND"; tool direct', '$ tool get old\nreply\n', [], {
      new: program,
      old: program,
      't/.cmdtestrc': '--fake tool\n',
      ...Object.fromEntries(
        ['setup-once', 'setup', 'teardown', 'teardown-once'].map((hook) => [`t/${hook}`, 'tool hook || :']),
      ),
    });
    const { code } = await box.run(['-c', './new', ...flags, ...action], {
      input: 'tool typed\n',
      env: { SHELL: '/bin/sh' },
    });
    expect([box.exists('real-ran'), code]).toEqual([false, expect.toBeOneOf([0, 1, 2])]);
  },
);
