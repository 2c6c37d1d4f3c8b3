import { createHash } from 'node:crypto';
import { chunksOf } from '../files/content.ts';
import { byCodePoint } from '../text/order.ts';
import type { Failure, Proposal } from './failure.ts';

/** Equal for two proposals only if they hold the same. */
export function fingerprintOfProposal(proposal: Proposal): string {
  const hash = createHash('sha256');
  if (proposal.part !== 'after') for (const chunk of chunksOf(proposal.content)) hash.update(chunk);
  else {
    for (const [path, entry] of [...proposal.tree].sort(([left], [right]) => byCodePoint(left, right))) {
      hash.update(JSON.stringify([path, entry.kind === 'file' ? [entry.executable, entry.bytes.length] : entry]));
      if (entry.kind === 'file') hash.update(entry.bytes);
    }
  }
  return hash.digest('hex');
}

/** Equal for two runs that would record the same. It can be kept after their output is gone. */
export function fingerprintOf(failures: readonly Failure[]): string {
  return failures
    .map((failure) => {
      const proposal = 'proposal' in failure ? failure.proposal : undefined;
      return proposal ? `${proposal.part} ${fingerprintOfProposal(proposal)}` : failure.kind;
    })
    .join();
}
