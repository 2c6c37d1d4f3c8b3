import { expect, test } from 'vitest';
import { sandbox, sh } from '../support/sandbox.ts';

const OK = (tests) => ({ code: 0, stdout: `${tests}/${tests} tests OK, 0 failures\n`, stderr: '' });

test('the twin of the last platform that has one is read, in place of the plain file or the pattern', async () => {
  const box = sandbox({
    't/a.script': 'echo x; exit 2',
    't/a.stdout-pattern': 'no\n',
    [`t/a.stdout@${process.platform}`]: 'no\n',
    't/a.stdout@gcc13.1': 'x\n',
    [`t/a.exit@${process.platform}`]: '2\n',
    't/b.script': 'echo $$ >f; echo $$; : >f',
    't/b.stdout': 'no\n',
    't/b.stdout-pattern@gcc13.1': '{{\\d+}}\n',
    't/b.after@gcc13.1/f': '',
    't/gone.stdout@other': '',
  });
  expect(await box.run(['t', '--platform', '--platform=gcc13.1', '--strict'])).toMatchObject(OK(2));
  expect((await box.run(['t', '-q'])).stdout).toContain('0/2 tests OK');
});

test('accepting writes the file that was read, and only names the other twins', async () => {
  const others = { 't/a.stdout@two': 'two\n', 't/a.stdout@two-actual': 'kept\n', 't/a.stdout': 'plain\n' };
  const box = sandbox({
    't/a.script': 'echo new; : >f; tool',
    't/a.options': '--fake tool',
    't/a.stdout@one': '',
    't/a.after@one/': '',
    't/a.calls@one': '',
    ...others,
  });
  await box.run(['t', '--platform=one']);
  const { stderr } = await box.run(['t', '--platform=one', '--accept', '--no-run']);
  expect(stderr).toMatch(/^cmdtest: note: t\/a.stdout@one .*: t\/a.stdout@two\n$/);
  expect(box.list('t').filter((name) => name.includes('@one'))).toEqual(['a.after@one', 'a.calls@one', 'a.stdout@one']);
  expect(Object.keys(others).map(box.read)).toEqual(Object.values(others));
  expect(await box.run(['t', '--platform=one'])).toMatchObject(OK(1));
});

test('variants that agree update the twin that they share, and a learnt pattern is a twin too', async () => {
  const box = sandbox({
    't/a.script': 'echo new',
    't/a.options': '--variant x\n--variant y',
    't/a.stdout@p': '',
    't/b.script': 'echo id $$',
    't/b.stdout@p': '',
  });
  await box.run(['t', '--platform=p', '--accept', '--repeat=3']);
  expect(box.list('t').filter((name) => name.includes('stdout'))).toEqual(['a.stdout@p', 'b.stdout-pattern@p']);
});

test('only under the flag is a twin no input and no case', async () => {
  const box = sandbox({
    't/a.script': 'cat "$1"',
    't/a.options': '--each in/*',
    't/in/x.txt': 'x\n',
    't/in/x.stdout@p': 'x\n',
    't/in/x.stdout@q': '',
    'c/args-one': 'hi\n',
    'c/stdout-one@p': 'hi\n',
    'c/stdout-one@q': '',
    'c/.cmdtestrc': '--command echo',
  });
  expect(await box.run(['t', 'c', '--platform=p'])).toMatchObject(OK(2));
  expect((await box.run(['c', '--list'])).stdout).toBe('c/one\nc/one@p\nc/one@q\n');
  expect((await box.run(['t'])).stderr).toContain('t/a:in/x.stdout@p and t/a:in/x.stdout@q would share');
});

test('a wrong name is exit 2, a slip gets a warning, and no report overwrites a twin', async () => {
  const box = sandbox({ 't/a.script': sh(), 't/a.stdout@darwin': 'mine\n', 't/a.stderr@gcc13': '' });
  const runs = [['--platform=a/b'], ['--output=t/a.stdout@darwin'], ['--platform=macos', '--platform=gcc14']];
  const [wrong, report, slip] = await Promise.all(runs.map((flags) => box.run(['t', ...flags])));
  expect([wrong.code, report.code]).toEqual([2, 2]);
  expect(slip.stderr).toMatch(/^[^\n]*@macos \(did you mean darwin\?\)\n$/);
});

test("this platform's twin fails if it has lost its test or its input", async () => {
  const box = sandbox({
    't/a.script': '',
    't/a.options': '--each in/*.txt',
    't/in/x.txt': '',
    't/in/gone.stdout@p': '',
    't/lost.exit@p': '',
  });
  expect((await box.run(['t', '-q', '--platform=p'])).stdout).toMatch(
    /gone.stdout@p has no input.*\n.*lost.exit@p has no lost.script\n1\/3/,
  );
  expect(await box.run(['t', '--platform=q', '--strict'])).toMatchObject(OK(1));
});
