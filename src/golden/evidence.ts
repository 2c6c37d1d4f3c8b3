// The -actual and -diff files that a failure leaves. write-evidence.ts makes them.
import { lstatSync, rmSync } from 'node:fs';
import { openContent } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { statOrUndefined, walk } from '../files/paths.ts';
import type { Proposal } from '../judge/failure.ts';
import { isTreeEvidence } from '../suite/file-names.ts';
import { actualPath, type Golden, type Part, type Test } from '../suite/plan.ts';
import { readTree } from '../suite/read-tree.ts';
import { UserError } from '../text/user-error.ts';
import { discard } from './swap.ts';

/** What an earlier run proposed. */
export function readEvidence(test: Test, part: Part): Proposal {
  const golden = test.golden[part];
  return readAsProposal(actualPath(golden), golden, part);
}

export function readAsProposal(path: string, golden: Golden, part: Part): Proposal {
  if (part === 'after') return { part, golden, tree: readTree(path, path, Infinity) };
  return { part, golden, content: openContent(path) };
}

export function removeEvidence(paths: readonly string[]): void {
  for (const path of paths) {
    explainingErrors(`remove ${path}`, () => (isTreeEvidence(path) ? discard(path) : rmSync(path, { force: true })));
  }
}

/** The parts of a test for which an earlier run left something to accept. */
export function partsWithEvidence(test: Test): Part[] {
  return (Object.keys(test.golden) as Part[]).filter((part) => test.evidence.includes(actualPath(test.golden[part])));
}

/** Refuses evidence that is older than its golden file, as after a pull or an edit. */
export function checkNotStale(test: Test, part: Part): void {
  const golden = test.golden[part];
  const [actual, advice] = [actualPath(golden), 'run the test again'];
  if (golden.source === undefined) {
    if (part === 'after')
      throw new UserError(`${actual} is out of date, because ${golden.target} no longer exists; ${advice}`);
  } else if (lastChange(golden.source) > lastChange(actual))
    throw new UserError(`${actual} is older than ${golden.source}, so it was not accepted; ${advice}`);
}

function lastChange(path: string): number {
  return explainingErrors(`read ${path}`, () => {
    const behind = statOrUndefined(path);
    let latest = Math.max(lstatSync(path).mtimeMs, behind?.isCharacterDevice() ? 0 : (behind?.mtimeMs ?? 0));
    if (behind?.isDirectory()) for (const [, { mtimeMs }] of walk(path)) latest = Math.max(latest, mtimeMs);
    return latest;
  });
}
