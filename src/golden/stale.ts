import { lstatSync } from 'node:fs';
import { explainingErrors } from '../files/errors.ts';
import { statOrUndefined } from '../files/paths.ts';
import { walk } from '../files/walk.ts';
import { actualPath, type Part, type Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';

/** Refuses evidence that was a difference from an earlier golden file: a pull or an edit has come between. */
export function checkNotStale(test: Test, part: Part): void {
  const golden = test.golden[part];
  const [actual, cure] = [actualPath(golden), 'run the test again'];
  if (golden.source === undefined) {
    if (part === 'after') throw new UserError(`${actual} is left from when there was a ${golden.target}; ${cure}`);
  } else if (lastChange(golden.source) > lastChange(actual))
    throw new UserError(`${actual} is older than ${golden.source}, so it was not accepted; ${cure}`);
}

function lastChange(path: string): number {
  return explainingErrors(`read ${path}`, () => {
    const behind = statOrUndefined(path);
    let latest = Math.max(lstatSync(path).mtimeMs, behind?.isCharacterDevice() ? 0 : (behind?.mtimeMs ?? 0));
    if (behind?.isDirectory()) for (const [, { mtimeMs }] of walk(path)) latest = Math.max(latest, mtimeMs);
    return latest;
  });
}
