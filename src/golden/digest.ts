import { createHash } from 'node:crypto';
import { chunksOf } from '../files/content.ts';
import { byCodePoint } from '../text/order.ts';
import type { Proposal } from './evidence.ts';

/** Equal for two proposals only if they hold the same. */
export function digestOf(proposal: Proposal): string {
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
