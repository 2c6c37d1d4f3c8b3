import { createHash } from 'node:crypto';
import { chunksOf } from '../files/content.ts';
import type { Failure } from './failure.ts';

/** Equal for two runs that would be recorded alike. It outlasts their output. */
export function fingerprintOf(failures: readonly Failure[]): string {
  const hash = createHash('sha256');
  for (const failure of failures) {
    hash.update(`\0${failure.kind}\0`);
    const proposal = 'proposal' in failure ? failure.proposal : undefined;
    if (!proposal) continue;
    hash.update(proposal.part);
    if (proposal.part !== 'after') for (const chunk of chunksOf(proposal.content)) hash.update(chunk);
    else {
      for (const [path, entry] of [...proposal.tree].sort(([left], [right]) => (left < right ? -1 : 1))) {
        hash.update(JSON.stringify([path, { ...entry, bytes: undefined }]));
        if (entry.kind === 'file') hash.update(entry.bytes);
      }
    }
  }
  return hash.digest('hex');
}
