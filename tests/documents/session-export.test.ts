import { expect, test } from 'vitest';
import { cmdtestDoc, fence, reportOf, runDoc, subplotScenario } from '../support/documents.ts';
import { sandbox } from '../support/sandbox.ts';

const cram = (...lines) => lines.map((line) => `  ${line}\n`).join('');
const block = (...lines) => fence(lines.join('\n'), 'console');
const statuses = (tests) =>
  tests.map(({ id, status }) => `${/(passed|failed|skipped)-\w+/.exec(id)?.[0]} ${status}`).sort();

const DOCUMENTS = {
  'passed-lines.t': cram(
    ...['$ echo a12; echo "{{b}} c"; echo d.e', 'a\\d+ (re)', '{{b}} * (glob)', '?.* (glob)', '$ echo', ''],
    ...["$ printf 'a\\tb\\377\\nc\\rd'", 'a\\tb\\xff (esc)', 'c\\r (no-eol) (esc)', 'd (no-eol)'],
    ...['$ echo ...', '...', "$ echo '[3]'", '\\x5b3] (esc)', '$ false', '[1]', '$ echo $?', '0'],
    ...['$ # a comment', '$ echo 1', '> echo 2', '1', '2', '$ cat <<END', '> x', '> END', 'x'],
    ...['$ no-such-program 2>/dev/null', '[127]'],
  ),
  'passed-place.t': cram(
    '$ test -f "$TESTDIR/$TESTFILE" && test -x "$TESTSHELL" && test "$TMPDIR" = "$CRAMTMP/tmp"',
    ...['$ basename "$PWD"; echo "$LC_ALL $TZ"; ls', 'passed-place.t', 'C GMT'],
  ),
  'failed-dots.t': cram('$ echo a', '...'),
  'failed-status.t': cram('$ false'),
  'skipped-empty.t': '',
  'passed-gap.md': block('$ seq 3', '1', '...', '$ seq 2; false', '...', '[1]', '$ echo 12', '{{\\d+}}'),
  'failed-gap.md': block('$ seq 3; false', '...', '$ true'),
  'failed-wildcard.md': block('$ false', '{{.*}}'),
  'use.md': subplotScenario('passed-scenario', 'when I run true'),
};

test('exported sessions give the verdicts of their documents', async () => {
  const box = sandbox(DOCUMENTS);
  const names = Object.keys(DOCUMENTS);
  expect(await runDoc(box, [...names, '--into=out'])).toMatchObject({
    stdout: 'wrote 9 tests; to run them: cmdtest out\n',
    stderr: '',
  });
  const direct = statuses(await reportOf(box, names, { program: cmdtestDoc }));
  for (const each of direct) expect(each).toMatch(/^(\w+)-\w+ \1$/);
  expect(statuses(await reportOf(box, ['out']))).toEqual(direct);
});

test('--into keeps rewrites, warns of what is lost, and refuses to accept or overwrite', async () => {
  const box = sandbox({ 'a.t': cram('$ echo 12', 'N'), 'b.t': cram('$ true', '$ exit 80', '$ pwd', '/*/b.t (glob)') });
  expect(await runDoc(box, ['a.t', '--replace=s/[0-9]+/N/', '--into=a'])).toMatchObject({ code: 0 });
  expect(await box.run(['a'])).toMatchObject({ code: 0 });
  expect((await runDoc(box, ['b.t', '--into=b'])).stderr).toMatch(/b\.t:2: exit 80.*\n.*b\.t:4: .*\$DATADIR/);
  expect((await runDoc(box, ['b.t', '--into=a'])).stderr).toContain('never overwrites');
  for (const flag of ['--accept', '--review'])
    expect((await runDoc(box, ['a.t', flag, '--into=c'])).stderr).toContain(`cannot be used with ${flag}`);
});
