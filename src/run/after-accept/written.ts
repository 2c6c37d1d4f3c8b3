import type { Part } from '../../suite/plan.ts';
import type { TestResult } from '../outcome.ts';

/** A golden file or tree that this run wrote. */
export interface Written {
  readonly result: TestResult;
  readonly part: Part;
  readonly path: string;
}

export function writtenBy(result: TestResult): Written[] {
  const { test, outcome } = result;
  const learnt = outcome.status === 'accepted' ? outcome.learnt : undefined;
  const pathOf = (part: Part): string => learnt?.find((each) => each.part === part)?.path ?? test.golden[part].target;
  const parts = outcome.status === 'accepted' || outcome.status === 'failed' ? (outcome.parts ?? []) : [];
  return parts.map((part) => ({ result, part, path: pathOf(part) }));
}
