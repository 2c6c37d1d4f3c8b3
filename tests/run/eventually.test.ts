import { describe, expect, test } from 'vitest';
import { statuses } from '../support/accept-cases.ts';
import { sandbox } from '../support/sandbox.ts';
import { shared } from '../support/shared-run.ts';

test('--eventually warns when it replaces what it waited for', async () => {
  const box = sandbox({ 't/a.script': 'echo not ready', 't/a.stdout': 'ready\n', 't/a.options': '--eventually 0.1\n' });
  expect((await box.run(['t', '--accept'])).stderr).toContain(
    't/a.stdout no longer holds the result that --eventually waited for',
  );
});

describe('--eventually records only what waiting brings about', () => {
  const run = shared(async () => {
    const box = sandbox({
      't/.cmdtestrc': 'eventually 1.5\ncd-datadir\n',
      // Time alone must bring the output about, so this cannot wait for a sign from the script.
      't/late.setup': '(sleep 0.2; echo ready >up) &',
      't/late.script': 'cat up 2>/dev/null; true',
      't/silent.script': 'true',
      't/never.script': 'echo not ready; exit 7',
      't/never-step.script': 'echo not ready; false',
      't/never-step.options': 'transcript',
      't/sum.script': 'echo x >>rows; wc -l <rows',
      't/second.script': 'mkdir x 2>/dev/null || echo exists',
    });
    const results = await statuses(box, ['t', '--accept', '-j6']);
    const goldenFiles = box.list('t').filter((name) => /std|exit/.test(name));
    return { results, recorded: Object.fromEntries(goldenFiles.map((name) => [name, box.read(`t/${name}`)])) };
  });

  test.for([
    ['late', 'accepted'],
    ['silent', 'passed'],
    ['never', 'failed'],
    ['never-step', 'failed'],
    ['sum', 'failed'],
    ['second', 'failed'],
  ])('%s: %s', async ([name, status]) => {
    expect((await run()).results[name]).toBe(status);
  });

  test('only the late output is written', async () => {
    expect((await run()).recorded).toEqual({ 'late.stdout': 'ready\n' });
  });
});
