import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runDoc } from '../support/documents.ts';
import { needs, root, sandbox } from '../support/sandbox.ts';
import { DOCUMENTS } from './yarn-documents.ts';

const ORIGINAL = '/usr/bin/yarn';

/** The JavaScript package manager has the same name. */
function needsOriginal(context) {
  needs(context, ORIGINAL, 'python3', 'bash');
  if (!/^.*python/.test(readFileSync(ORIGINAL, 'utf8'))) needs(context, "Debian's yarn");
}

function verdictOf({ code, stdout }) {
  if (code !== 0) return code === 2 ? 'refused' : 'failed';
  return stdout.includes('0/1 tests OK') ? 'skipped' : 'passed';
}

function originalVerdictOf({ code, stdout, stderr }) {
  if (code !== 0) return stderr.includes('Test suite FAILED') ? 'failed' : 'refused';
  return stdout.includes('SKIPPED') ? 'skipped' : 'passed';
}

test.for(Object.entries(DOCUMENTS))(
  '%s: the original, cmdtest-doc and the export agree',
  async ([, [files, flags, verdict]], context) => {
    needsOriginal(context);
    const box = sandbox(files);
    const args = [...flags, ...Object.keys(files).filter((name) => name.endsWith('.yarn'))];
    const takeNotes = () => {
      const notes = box.exists('notes') ? box.read('notes') : '';
      rmSync(box.path('notes'), { force: true });
      return notes;
    };
    expect(originalVerdictOf(await box.run(args, { program: ORIGINAL }))).toBe(verdict);
    const notes = takeNotes();
    expect(notes).not.toContain('never');

    const direct = await runDoc(box, args);
    expect([verdictOf(direct), takeNotes()]).toEqual([verdict, notes]);
    if (verdict === 'refused') return expect(direct.stderr).toMatch(/^cmdtest-doc: (?:a.yarn:\d+: |no scenario)/);
    await runDoc(box, [...args, '--into=out']);
    expect([verdictOf(await box.run(['out'])), takeNotes()]).toEqual([verdict, notes]);
  },
);

const WRITING =
  '    SCENARIO a b\n    GIVEN 1\n    THEN 2\n\n    IMPLEMENTS GIVEN (1)\n    echo 1 >"$DATADIR/f"\n    IMPLEMENTS THEN (2)\n    echo 2 >"$DATADIR/f"; false\n';

test('--snapshot keeps DATADIR as each step left it, and never overwrites', async () => {
  const box = sandbox({ 'a.yarn': WRITING });
  const args = ['a.yarn', '--snapshot', '--tempdir=new'];
  expect((await runDoc(box, args)).code).toBe(1);
  expect([box.list('new'), box.list('new/a_b')]).toEqual([['a_b'], ['001-GIVEN-1', '002-THEN-2', 'datadir']]);
  expect([box.read('new/a_b/001-GIVEN-1/f'), box.read('new/a_b/002-THEN-2/f')]).toEqual(['1\n', '2\n']);
  expect(await runDoc(box, args)).toMatchObject({ code: 2, stderr: expect.stringContaining('would overwrite') });
});

test('--no-act runs nothing, and counts nothing as OK', async () => {
  const box = sandbox({ 'a.yarn': WRITING });
  expect(await runDoc(box, ['-n', '-q', 'a.yarn'])).toMatchObject({
    code: 0,
    stdout: '0/1 tests OK, 0 failures, 1 skipped\n',
  });
  expect(readdirSync(box.tmp)).toEqual([]);
});

test("a step sees none of the library's functions", async () => {
  const library = ['steps.sh', 'yarn.sh'].map((name) => readFileSync(join(root, 'share', name), 'utf8')).join('');
  const names = library.match(/^\w+(?=\(\))/gm);
  const box = sandbox({
    'a.yarn': `    SCENARIO a\n    THEN ${names.join(' ')}\n\n    IMPLEMENTS THEN (.*)\n    for name in $MATCH_1; do type "$name" || :; done >notes 2>&1\n`,
  });
  expect((await runDoc(box, ['a.yarn'])).code).toBe(0);
  expect(box.read('notes')).toContain('perform_forked');
  expect(box.read('notes')).not.toContain('function');
});
