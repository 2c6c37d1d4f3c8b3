// The ids by which users name changes. An id is the start of a change's hash.
import { UserError } from '../text/user-error.ts';

const ID_LENGTH = 7;
export const HASH_LENGTH = 16;

const ID = new RegExp(`^[0-9a-f]{${ID_LENGTH},${HASH_LENGTH}}$`);

export function parseChangeIds(text: string): string[] {
  const ids = text.toLowerCase().split(',');
  const wrong = ids.find((id) => !ID.test(id));
  if (wrong === undefined) return ids;
  if (/\.(?:patch|diff)$/.test(wrong)) throw new UserError(`to accept from a patch, run: git apply ${text}`);
  throw new UserError(`${JSON.stringify(wrong)} is not the id of a change; copy one such as 4f2a91c from the digest`);
}

/** Returns the function that gives a hash its id. The id is the whole hash if another of these starts alike. */
export function idsAmong(hashes: Iterable<string>): (hash: string) => string {
  const uses = new Map<string, number>();
  for (const hash of hashes) uses.set(shortId(hash), (uses.get(shortId(hash)) ?? 0) + 1);
  return (hash) => (uses.get(shortId(hash)) === 1 ? shortId(hash) : hash);
}

function shortId(hash: string): string {
  return hash.slice(0, ID_LENGTH);
}

/** Those of the ids that name this hash. */
export function idsOf(hash: string, ids: readonly string[]): string[] {
  return ids.filter((id) => hash.startsWith(id));
}
