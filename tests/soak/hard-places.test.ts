import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectOldOrNew, generationalSuite, generations, hiddenFiles, TEST_COUNT } from '../support/generations.ts';
import { cmdtest, launchers } from '../support/sandbox.ts';
import { draw, patience, times } from '../support/soak.ts';
import { unprivileged } from '../support/unprivileged.ts';

const flags = fc.record({
  accept: fc.boolean(),
  jobs: fc.constantFrom('-j1', '-j3'),
  launcher: fc.constantFrom(...launchers),
});
const wordsOf = ({ accept, jobs }) => ['tests', '--report=tap', jobs, ...(accept ? ['--accept'] : [])];

/** A test may count as OK only if its golden file is now of this generation. */
function expectNoFalsePass({ code, stdout, stderr }, state, generation) {
  expect(stderr).not.toContain('internal error');
  const passed = [...stdout.matchAll(/^ok \d+ - (\S+)/gm)].map(([, name]) => name);
  for (const name of passed) expect(state[name], name).toBe(generation);
  expect(code === 0).toBe(passed.length === TEST_COUNT);
}

// A limit on the size of files makes writes stop short and then fail, as a full disk does, and needs no privilege.
test('with no room to write, nothing passes falsely and no golden file is damaged', patience, async () => {
  const box = generationalSuite();
  const rounds = draw(fc.tuple(fc.constantFrom(0, 1, 16, 100, 1000, 2500), flags), times(4, 150));
  let state = generations(box);
  for (const [index, [blocks, round]] of rounds.entries()) {
    const generation = `g-${index}`;
    const args = ['-c', `ulimit -S -f ${blocks}; exec "$0" "$@"`, cmdtest, ...wordsOf(round)];
    const result = await box.run(args, { program: 'sh', launcher: round.launcher, env: { GENERATION: generation } });
    state = expectOldOrNew(box, state, generation);
    expectNoFalsePass(result, state, generation);
    expect([hiddenFiles(box), readdirSync(box.tmp)]).toEqual([[], []]);
  }
});

test('a read-only suite is judged, and stays as it is', patience, async () => {
  const box = generationalSuite();
  const asUser = unprivileged(box);
  spawnSync('chmod', ['-R', 'a-w', box.path('tests')]);
  const [state, names] = [generations(box), box.list('tests')];
  for (const [generation, round] of draw(fc.tuple(fc.constantFrom('first', 'other'), flags), times(2, 40))) {
    const env = { GENERATION: generation };
    const result = await box.run(wordsOf(round), { ...asUser, launcher: round.launcher, env });
    expect(result.code).toBe(generation === 'first' ? 0 : 1);
    expectNoFalsePass(result, state, generation);
    expect([generations(box), box.list('tests'), readdirSync(box.tmp)]).toEqual([state, names, []]);
  }
});

test('runs at once in one directory damage nothing and pass nothing falsely', patience, async () => {
  const box = generationalSuite();
  let state = generations(box);
  for (const [index, rounds] of draw(fc.tuple(flags, flags, flags), times(2, 120)).entries()) {
    const fresh = rounds.map((_, run) => `g${index}-${run}`);
    const results = await Promise.all(
      rounds.map((round, run) => box.run(wordsOf(round), { env: { GENERATION: fresh[run] } })),
    );
    state = expectOldOrNew(box, state, ...fresh.filter((_, run) => rounds[run].accept));
    results.forEach(({ stdout, stderr }, run) => {
      expect(stderr).not.toContain('internal error');
      if (!rounds[run].accept) expect(stdout).not.toMatch(/^ok /m);
    });
    expect([hiddenFiles(box), readdirSync(box.tmp)]).toEqual([[], []]);
  }
});
