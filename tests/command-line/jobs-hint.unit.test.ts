import { expect, test } from 'vitest';
import { jobsHint } from '../../src/cli/jobs-hint.ts';

function hintsAfter(seconds, { cores = 4, ...chosen } = {}) {
  const settings = { jobs: 1, locks: [], isolate: [], ...chosen };
  const test = { settings, suite: { settings } };
  const said = [];
  const listener = jobsHint(
    { tests: [test] },
    (message) => said.push(message),
    () => cores,
  );
  for (const each of seconds) listener({ kind: 'test-result', result: { test, durationMs: each * 1000 } });
  listener({ kind: 'run-finished', durationMs: seconds.reduce((sum, each) => sum + each * 1000, 0) });
  return said;
}

test('a long serial run says what -j auto could save', () => {
  expect(hintsAfter([10, 10, 10, 10])).toEqual([expect.stringContaining('up to 30 s of these 40 s, on 4 cores')]);
  expect(hintsAfter([30, 5, 5])).toEqual([expect.stringContaining('up to 10 s of these 40 s')]);
});

test.for([
  ['a short run', [5, 5, 5], {}],
  ['one test', [60], {}],
  ['one core', [20, 20], { cores: 1 }],
  ['a parallel run', [20, 20], { jobs: 2 }],
  ['tests that must run alone', [20, 20], { serial: true }],
])('nothing is said after %s', ([, seconds, settings]) => expect(hintsAfter(seconds, settings)).toEqual([]));
