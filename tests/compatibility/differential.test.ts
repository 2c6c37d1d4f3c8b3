import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { agreed, deliberate } from './differential-suites.ts';
import { cmdtest, needs, sandbox, sh } from '../support/sandbox.ts';

const original = '/usr/bin/cmdtest';

/** Runs a fresh copy of the suite through `program`. */
async function judge(program, { files, links = {}, args = ['t'], input }) {
  const box = sandbox(Object.fromEntries(Object.entries(files).map(([name, content]) => [`t/${name}`, content])));
  for (const [name, target] of Object.entries(links)) symlinkSync(target, box.path(`t/${name}`));
  const { code, stdout } = await box.run(args, { program, input });
  return {
    box,
    stdout,
    verdict: {
      code,
      failed: [...new Set(Array.from(stdout.matchAll(/^FAIL: (.*?): /gm), (match) => match[1]))],
      selected: stdout.match(/^-?\d+\/(\d+) tests OK/m)?.[1],
      log: box.exists('log') ? box.read('log') : '',
    },
  };
}

const judgeWithBoth = (suite) => Promise.all([judge(original, suite), judge(cmdtest, suite)]);

describe('the same verdicts as the original', () => {
  for (const [title, suite] of Object.entries(agreed)) {
    test(title, async (context) => {
      needs(context, original);
      const [theirs, ours] = await judgeWithBoth(suite);
      if (suite.aborts) {
        // The original stops with an error and no verdicts, so only the exit status can be compared.
        expect([theirs.verdict.code, ours.verdict.code]).toEqual([1, 1]);
        return;
      }
      expect(theirs.verdict).toMatchObject({ code: suite.failed ? 1 : 0, failed: suite.failed ?? [] });
      expect(ours.verdict).toEqual(theirs.verdict);
      if (!suite.failed) expect(ours.box.list('t')).toEqual(theirs.box.list('t'));
      for (const name of ours.box.list('t').filter((name) => /\.std(out|err)-actual$/.test(name))) {
        expect(ours.box.bytes(`t/${name}`), name).toEqual(theirs.box.bytes(`t/${name}`));
      }
    });
  }
});

describe('deliberate differences', () => {
  for (const [title, suite] of Object.entries(deliberate)) {
    test(title, async (context) => {
      needs(context, original);
      const [theirs, ours] = await judgeWithBoth(suite);
      expect([theirs.verdict.code, ours.verdict.code]).toEqual([suite.original, suite.ours]);
    });
  }

  test("--shared-datadir brings back the original's one DATADIR", async () => {
    const suite = { ...deliberate['each test gets its own DATADIR'], args: ['--shared-datadir', 't'] };
    expect((await judge(cmdtest, suite)).verdict.code).toBe(suite.original);
  });

  test('the summary counts failed tests, not differences', async (context) => {
    needs(context, original);
    const [theirs, ours] = await judgeWithBoth({ files: { 'a.script': sh('echo out', 'echo err >&2', 'exit 1') } });
    expect(theirs.stdout).toContain('\n-2/1 tests OK, 3 failures\n');
    expect(ours.stdout).toContain('\n0/1 tests OK, 1 failures\n');
  });
});
