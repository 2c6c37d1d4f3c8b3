import { rmSync } from 'node:fs';
import { firstDifference, openContent } from '../files/content.ts';
import { explainingErrors } from '../files/errors.ts';
import { actualPath, diffPath, PARTS, type Part, type Test } from '../suite/plan.ts';
import { UserError } from '../text/user-error.ts';
import { removeEvidence, type Proposal } from './evidence.ts';
import { swapDirectory } from './swap.ts';
import { cautionsAbout } from './warnings.ts';
import { writeLike } from './write-file.ts';
import { writeTree } from './write-tree.ts';

/** Makes a proposal a test's expectation, and returns the warnings that go with that. */
export function acceptWithCautions(test: Test, proposal: Proposal): string[] {
  const cautions = cautionsAbout(test, proposal);
  acceptProposal(proposal);
  return cautions;
}

/** The same for a proposal that was read from evidence, which then goes. */
export function acceptEvidence(test: Test, proposal: Proposal): string[] {
  const cautions = acceptWithCautions(test, proposal);
  removeEvidence([actualPath(proposal.golden), diffPath(proposal.golden)]);
  return cautions;
}

/** It does not go by way of the -actual file, which another run may be writing. */
export function acceptProposal(proposal: Proposal): void {
  const { golden } = proposal;
  if (golden.isInput)
    throw new UserError(
      `${golden.target} is the same file as an input, so it was not written; put a copy in its place`,
    );
  if (golden.readAs && firstDifference(golden.readAs, openContent(golden.target)) !== undefined)
    throw new UserError(`${golden.target} has changed since the run began, so it was not rewritten; run again`);
  if (proposal.part === 'after') writeTree(golden, golden.target, proposal.tree, swapDirectory);
  else writeLike(golden, golden.target, proposal.content);
  const replaced = proposal.learnt?.replaces;
  if (replaced !== undefined) explainingErrors(`remove ${replaced}`, () => rmSync(replaced, { force: true }));
}

/** The parts of a test for which an earlier run left something to accept. */
export function partsWithEvidence(test: Test): Part[] {
  return PARTS.filter((part) => test.evidence.includes(actualPath(test.golden[part])));
}
