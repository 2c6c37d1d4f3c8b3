import type { FeatureEntry } from '../entry.ts';

/** `--wrap`: the program under test runs under another, such as valgrind. */
export const WRAP: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.wrap !== undefined,
  load: async () => (await import('./wrap.ts')).wrapFeature(),
};
