import { expect, test } from 'vitest';
import { globMatcher } from '../../src/suite/glob.ts';

test.for([
  ['a.b{1..3}', 'a.b2', '.b2'],
  ['v[[:digit:]]x.y', 'v1x.y', 'v1.y'],
  ['*.{in,out}', '.a.out', 'd/a.out'],
  ['**/[!a]?', 'd/e/bc', 'd/ac'],
  ['!a*', '!ab', 'b'],
  ['a[1]', 'a[1]', 'a2'],
  ['{1..3}(', '{1..3}(', '4('],
  ['*(slow)*', 'big (slow)', 'slowdown'],
  ['a|b*', 'a|bc', 'a'],
  ['[ab]+', 'a+', 'aa'],
  ['{c,d}++(?)', 'c++(x)', 'cc'],
  ['"a"*', '"a"b', 'ab'],
  ['t.{1..10}', 't.10', 't.0'],
  ['{08..12..2}', '08', '09'],
  ['*\\\\\\\\', 'a\\\\', 'a\\'],
  ['*{ab..cd}', 'x{ab..cd}', 'xb'],
  ['{a..c}', 'b', 'd'],
])('%s matches %s and not %s', async ([glob, yes, no]) => {
  const matches = await globMatcher([glob]);
  expect([matches(yes), matches(no), matches('')]).toEqual([true, false, false]);
});
