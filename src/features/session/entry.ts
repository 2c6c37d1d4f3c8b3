import type { FeatureEntry } from '../entry.ts';

/** For cmdtest-doc: a cram file, or a document's console blocks, is both the script and the golden file. */
export const SESSION: FeatureEntry = {
  isUsedBy: (owner) => 'session' in owner,
  load: async () => (await import('./session.ts')).session,
};
