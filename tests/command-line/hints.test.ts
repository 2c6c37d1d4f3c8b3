import { expect, test } from 'vitest';
import { sandbox, withPrograms } from '../support/sandbox.ts';

const hint = (text, title = 'To rerun') => new RegExp(`^${title}.*?: (.*)$`, 'm').exec(text)[1];
const failing = (...names) => Object.fromEntries(names.map((name) => [`t/${name}.script`, 'echo new\n']));

test('no report holds the value of a variable, and the hint runs once it is set', async () => {
  const box = sandbox({ 't/a.script': 'test "$TOKEN$M" = "hush1hush 3" && echo right\n' });
  const formats = ['markdown', 'html', 'json', 'github', 'junit', 'tap'];
  const flags = ['--env=TOKEN=hush1', '--env=a.b=hush2', '--variant=v M="hush 3"', '--env=HOME=/hush4'];
  const { stdout } = await box.run(['t', ...flags, ...formats.map((each) => `--report=${each}=${each}`)], {
    env: { HOME: box.top },
  });
  expect(stdout + formats.map(box.read).join('')).not.toContain('hush');
  expect(hint(stdout)).toContain('--env TOKEN="${TOKEN?}"');
  const env = { ...withPrograms(box), TOKEN: 'hush1', a_b: '2', v_M: 'hush 3' };
  const paste = (more) => box.run(['-c', hint(stdout, 'To accept')], { program: 'sh', env: { ...env, ...more } });
  expect((await paste({})).stderr).toContain('HOME_VALUE');
  await paste({ HOME_VALUE: '/' });
  expect(box.read('t/a@v.stdout')).toBe('right\n');
});

test('a hint says --failed only if that selects the same tests', async () => {
  const box = sandbox(failing('a', 'b', 'c', 'd', 'e'));
  const rerun = async (args, env) => hint((await box.run(['t', ...args], { env })).stdout);
  expect(await rerun([])).toBe('cmdtest t --failed');
  expect(await rerun([], { XDG_CACHE_HOME: box.path('t/a.script') })).toBe('cmdtest t/a t/b t/c t/d t/e');
  box.write({ 't/e.options': '--skip\n' });
  expect(await rerun([])).toBe('cmdtest t/a t/b t/c t/d');
});

test('a pasted hint accepts the tests that failed, whatever their names', async () => {
  const box = sandbox({ ...failing('a', 'a/inner', 'b\x1b\n\\c'), 't/.cmdtestrc': '--no-recursive\n' });
  const { stdout } = await box.run(['t']);
  await box.run(['-c', hint(stdout, 'To accept')], { program: 'sh', env: withPrograms(box) });
  expect(['t/a.stdout', 't/b\x1b\n\\c.stdout', 't/a/inner.stdout'].map(box.exists)).toEqual([true, true, false]);
});

test('a test that leans on others is rerun with them, and accepted without', async () => {
  const box = sandbox({ 't/a.script': 'echo x > "$DATADIR/f"\n', 't/b.script': 'cat "$DATADIR/f"\n' });
  const { stdout } = await box.run(['t', '--shared-datadir']);
  expect(hint(stdout)).toBe('cmdtest --shared-datadir t/a t/b');
  await box.run(hint(stdout, 'To accept').split(' ').slice(1));
  expect(box.read('t/b.stdout')).toBe('x\n');
});

test('--new stores its flags, which count once', async () => {
  const box = sandbox({ 'bin/say': '#!/bin/sh\necho "a $MODE $API_KEY"\n', 't/old.options': '# mine\n' });
  const flags = ['--replace=s/a/aa/', '--path=bin', '--env=MODE=x ', '--env=API_KEY=k', '-k'];
  const { stderr } = await box.run(['--new=t/a', ...flags, '--', 'say']);
  expect(box.read('t/a.options')).toBe("--replace s/a/aa/\n--path ../bin\n--env 'MODE=x '\n--env API_KEY\n");
  expect(box.read('t/a.stdout')).toBe('aa x  k\n');
  expect(stderr).toMatch(/names API_KEY without its value.*\n.*holds the value of MODE/);
  expect((await box.run(['a'], { cwd: 't', env: { API_KEY: 'k' } })).code).toBe(0);
  expect((await box.run(['--new=t/old', '--hermetic', '--', 'true'])).stderr).toContain('t/old.options exists already');
  expect((await box.run(['--new=t/b', '--filter=a\nb', '--', 'true'])).stderr).toContain('--filter cannot be stored');
  expect(['t/old.script', 't/b.script'].some(box.exists)).toBe(false);
});

test('files that no test uses, and names that collide, get a warning', async () => {
  const empty = [
    'setup-once',
    'X/a.script',
    'x/gen.script',
    'x/Gen.script',
    'x/\u00e9.script',
    'x/e\u0301.script',
    'x/gem.after/',
    'x/lost.before/',
    'x/lost.options',
    'x/gen@w.options',
    'x/gen@v.options',
    'x/fixture.after',
  ];
  const box = sandbox({
    ...Object.fromEntries(empty.map((name) => [`t/${name}`, ''])),
    't/x/gen.options': '--variant v\n',
    't/x/Gen.options': '--variant v\n',
  });
  const { code, stderr } = await box.run(['t', '--list']);
  expect([code, ...stderr.trim().split('\n')]).toEqual([
    0,
    ...[
      't/setup-once is not run',
      't/X and t/x differ only in case',
      't/x/gem.after is ignored, so no files are checked: there is no gem.script (did you mean gen.after?)',
      't/x/gen@w.options is ignored: gen has no variant w',
      't/x/lost.before is ignored',
      't/x/lost.options is ignored',
      't/x/Gen@v and t/x/gen@v differ only in case',
      'differ only in Unicode normalisation',
    ].map((text) => expect.stringContaining(text)),
  ]);
});

test('accepting names a wildcard that is lost', async () => {
  const box = sandbox({ ...failing('a'), 't/a.stdout-pattern': 'pid {{\\d+}}\n' });
  const { stdout, stderr } = await box.run(['t', '--accept']);
  expect(stdout + stderr).toContain('t/a.stdout-pattern loses {{\\d+}} of line 1');
});

test("cmdtest-doc's hint hides values, and selects only the scenario that failed", async () => {
  const scenario = (title, step) => `    SCENARIO ${title}\n    THEN ${step}\n\n`;
  const steps = '    IMPLEMENTS THEN (true|false)\n    $MATCH_1\n';
  const box = sandbox({ 'a.yarn': scenario('a (b)*', 'false') + scenario('a (b) c', 'true') + steps });
  const env = { ...withPrograms(box), TOKEN: 'hush' };
  const shell = async (command) => (await box.run(['-c', command], { program: 'sh', env })).stdout;
  const first = await shell('cmdtest-doc a.yarn --env TOKEN=hush');
  expect(first).not.toContain('hush');
  expect(await shell(hint(first))).toContain('0/1 ');
});

test.for(['-u', '--update', '--bless'])('%s points to --accept', async (flag) => {
  expect((await sandbox().run([flag])).stderr).toContain('did you mean --accept?');
});

test('other ways to skip for a missing tool point to the recipe', async () => {
  const box = sandbox({ 't/a.script': 'exit 77' });
  expect((await box.run(['t'])).stdout).toContain('exit with 77 from its setup');
  expect((await box.run(['t', '--needs', 'jq'])).stderr).toContain('exit with 77 from its setup');
});

test('a tree that a renamed test left behind is said to check nothing', async () => {
  const box = sandbox({ 't/copies-files.script': 'true', 't/other.script': 'true', 't/copies.after/file': '' });
  expect((await box.run(['t'])).stderr).toContain(
    't/copies.after is ignored, so no files are checked: there is no copies.script (did you mean copies-files.after?)',
  );
});

test('masks are not suggested for a binary file that varies', async () => {
  const box = sandbox({ 't/a.script': String.raw`printf '\000%s' $$ >out.bin`, 't/a.after/': '' });
  const { stdout } = await box.run(['t', '--accept', '--repeat=2']);
  expect(stdout).toContain('out.bin is a binary file');
  expect(stdout).not.toContain('--mask');
});

test('accepting exit code 77 gets a warning', async () => {
  const { stderr } = await sandbox({ 't/a.script': 'exit 77' }).run(['t', '--accept']);
  expect(stderr).toContain('warning: t/a.exit now expects exit code 77');
});

test.for([
  [['--accept', '4f2a91c'], 'write --accept=4f2a91c'],
  [['--accept=ci.patch'], 'git apply ci.patch'],
])('%j says what was meant', async ([args, hint]) => {
  expect((await sandbox({ 'tests/a.script': '' }).run(args)).stderr).toContain(hint);
});

test('a wrong glob does not make good golden files look like leftovers', async () => {
  const box = sandbox({
    't/a.script': '',
    't/a.options': '--each cases/*.stdout',
    't/cases/b.txt': '',
    't/cases/b.stdout': '',
  });
  const { code, stdout } = await box.run(['t']);
  expect([code, stdout.match(/^FAIL.*|\brm /gm)]).toEqual([1, [expect.stringContaining('matches no input')]]);
});

test('a patch under --repeat says that it has no learnt wildcards', async () => {
  const { stderr } = await sandbox({ 't/a.script': '' }).run(['t', '--repeat=2', '--report=patch=p']);
  expect(stderr).toContain('note: --report patch has no learnt wildcards');
});

test('a path after a colour code gets its warning in a pattern too', async () => {
  const box = sandbox({ 't/a.script': String.raw`printf '\033[1m'; pwd`, 't/a.stdout-pattern': 'old\n' });
  expect((await box.run(['t', '--accept'])).stderr).toContain('use --mask paths');
});
