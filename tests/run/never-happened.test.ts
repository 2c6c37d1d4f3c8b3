// What was asked for, and never happened, is said.
import { expect, test } from 'vitest';
import { sandbox, sh } from '../support/sandbox.ts';

const WRAPPED = { prog: sh('echo x'), checker: sh('exec "$@"'), 't/direct.script': './prog', 't/direct.stdout': 'x\n' };
const WRAP = ['--strict', '-c', './prog', '--wrap', './checker'];

test('a --wrap through which nothing ran gets a warning, if no test was left out', async () => {
  const box = sandbox(WRAPPED);
  expect(await box.run(['t', ...WRAP])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('nothing ran under --wrap'),
  });
  box.write({ 't/through.script': '. ./lib', lib: '"$COMMAND"', 't/through.stdout': 'x\n' });
  expect(await box.run(['t', ...WRAP])).toMatchObject({ code: 0, stderr: '' });
  expect(await box.run(['t/direct', ...WRAP])).toMatchObject({ code: 0, stderr: '' });
});

test('so does a typed --wrap that an options file replaces', async () => {
  const box = sandbox({ ...WRAPPED, 't/direct.script': '"$COMMAND"', 't/direct.options': 'wrap env' });
  expect((await box.run(['t', ...WRAP])).stderr).toContain('t/direct: its options file has a --wrap of its own');
});

test('a --path must be a directory once the setups have run', async () => {
  const box = sandbox({
    't/a.script': '',
    't/a.options': 'path fkaes',
    't/b.script': '',
    't/b.options': 'path made',
    't/b.setup': 'mkdir t/made',
  });
  expect((await box.run(['t'])).stderr).toMatch(/^cmdtest: warning: --path \S+\/fkaes is not a directory[^\n]*\n$/);
});

test('a second --server in one file gets a warning', async () => {
  const box = sandbox({ 't/a.script': '', 't/a.options': 'server one\nserver two\n' });
  expect((await box.run(['t', '--list'])).stderr).toContain('t/a.options:2: this --server replaces the one above it');
});

test('a literal $DATADIR in --env gets a note, and a warning if such a file appears', async () => {
  const box = sandbox({ 't/a.script': '', 't/a.options': 'env CONFIG=$DATADIR/config' });
  expect(await box.run(['t', '--strict'])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/note: .*\$CMDTEST_ENV/),
  });
  box.write({ 't/a.script': 'mkdir -p "$CONFIG"' });
  expect(await box.run(['t', '--strict'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('a file named ./$DATADIR has appeared'),
  });
});

const AGAINST = ['t', '-c', './new', '--against', './old'];

test.for(['./new # COMMAND', 'echo "$COMMAND" >/dev/null; ./new', 'false && "$COMMAND"; ./new', './new; echo $$'])(
  '--against --accept records nothing from `%s`',
  async (script) => {
    const box = sandbox({
      old: sh('echo right'),
      new: sh('echo wrong'),
      't/a.script': script,
      't/a.stdout': 'right\n',
    });
    const { code, stdout } = await box.run([...AGAINST, '--accept']);
    expect([code, box.read('t/a.stdout')]).toEqual([1, 'right\n']);
    expect(stdout).toContain('it does not run $COMMAND');
  },
);

test.for(['sed -n 2p "$COMMAND"', 'cat "$(dirname "$COMMAND")/data"; "$COMMAND"'])(
  '--against lets a script read the program: %s',
  async (script) => {
    const box = sandbox({ old: sh('echo a'), new: sh('echo a', '# new'), data: 'data\n', 't/a.script': script });
    expect(await box.run([...AGAINST, '--strict'])).toMatchObject({ code: 0, stderr: '' });
    expect((await box.run([...AGAINST, '--accept'])).stdout).toContain('1 accepted');
  },
);

const COMPILES = sh('tr a-z A-Z <"$1" >"$2"');

test.for([
  ['beside the input', '"$COMMAND" "$1" "$1.o"; cat "$1.o"', 't/in/x.txt.o'],
  ['in COMMONDIR', '"$COMMAND" "$1" "$COMMONDIR/out"; cat "$COMMONDIR/out"', '$COMMONDIR/out'],
])('what the reference leaves %s makes no empty program agree', async ([, script, path]) => {
  for (const jobs of ['-j1', '-j2']) {
    const box = sandbox({
      old: COMPILES,
      new: sh(),
      't/a.script': script,
      't/a.options': 'each in/*.txt',
      't/in/x.txt': 'x\n',
    });
    const empty = await box.run([...AGAINST, '--strict', jobs]);
    expect(empty).toMatchObject({ code: 1, stderr: expect.stringContaining(`the reference changed ${path},`) });
    box.write({ new: `${COMPILES}# new\n` });
    expect(await box.run([...AGAINST, '--strict', jobs])).toMatchObject({ code: 0, stderr: '' });
  }
});
