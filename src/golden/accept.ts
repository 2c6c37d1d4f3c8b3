import { chmodSync, lstatSync, renameSync } from 'node:fs';
import { writeAtomically } from '../files/atomic.ts';
import { trying } from '../files/errors.ts';
import { actualPath, diffPath, PARTS, type Golden, type Part, type Test } from '../suite/plan.ts';
import { removeEvidence, type Proposal } from './evidence.ts';
import { swapDirectory } from './swap.ts';
import { writeTree } from './write-tree.ts';

/** Makes a proposal the expectation. It does not go by way of the -actual file, which another run may be writing. */
export function acceptProposal(proposal: Proposal): void {
  const { golden } = proposal;
  if (proposal.part === 'after') writeTree(golden.target, proposal.tree, swapDirectory);
  else writeAtomically(golden.target, proposal.content, { durable: true, mode: modeOf(golden) });
}

/** The parts of a test for which an earlier run left something to accept. */
export function partsWithEvidence(test: Test): Part[] {
  return PARTS.filter((part) => test.evidence.includes(actualPath(test.golden[part])));
}

export function acceptEvidence(golden: Golden, part: Part): void {
  const actual = actualPath(golden);
  trying(`rename ${actual} to ${golden.target}`, () => {
    if (part === 'after') return swapDirectory(actual, golden.target);
    const mode = modeOf(golden);
    if (mode !== undefined && lstatSync(actual).isFile()) chmodSync(actual, mode);
    renameSync(actual, golden.target);
  });
  removeEvidence([diffPath(golden)]);
}

/** A golden file keeps its permissions. */
function modeOf({ target }: Golden): number | undefined {
  const stats = trying(`read ${target}`, () => lstatSync(target, { throwIfNoEntry: false }));
  return stats?.isFile() ? stats.mode & 0o777 : undefined;
}
