import { watch } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectOldOrNew, generationalSuite, generations, hiddenFiles } from '../support/generations.ts';
import { draw, patience, times } from '../support/soak.ts';

/** Kills a run as it makes its nth change to the suite, which aims far better than a clock. Tells whether it died. */
async function killAtChange(box, args, env, nth) {
  const { child, done } = box.start(args, { env });
  let changes = 0;
  const watcher = watch(box.path('tests'), () => ++changes === nth && child.kill('SIGKILL'));
  const { signal } = await done;
  watcher.close();
  return signal === 'SIGKILL';
}

test('SIGKILL during --accept leaves each golden file and tree wholly old or wholly new', patience, async () => {
  const box = generationalSuite();
  const wanted = times(6, 500);
  const round = fc.record({
    nth: fc.integer({ min: 1, max: 20 }),
    only: fc.constantFrom([], ['-t', 'tree-*'], ['-j3']),
    fromEvidence: fc.integer({ min: 0, max: 4 }).map((n) => n === 0),
  });
  let [state, kills] = [generations(box), 0];
  for (const [index, { nth, only, fromEvidence }] of draw(round, wanted * 10).entries()) {
    const env = { GENERATION: `g${index}` };
    const args = ['-q', 'tests', ...only];
    if (fromEvidence) await box.run(args, { env });
    if (await killAtChange(box, [...args, '--accept', ...(fromEvidence ? ['--no-run'] : [])], env, nth)) kills++;
    state = expectOldOrNew(box, state, env.GENERATION);
    if (kills === wanted) break;
  }
  expect(kills).toBe(wanted);

  const env = { GENERATION: 'last' };
  expect((await box.run(['-q', 'tests'], { env })).stdout).toContain('0/5 tests OK, 5 failures');
  expect((await box.run(['--accept', 'tests'], { env })).code).toBe(0);
  expect(new Set(Object.values(generations(box)))).toEqual(new Set(['last']));
  expect(hiddenFiles(box)).toEqual([]);
});
