import type { FeatureEntry } from '../entry.ts';

/** `--isolate`: each attempt has its own network, its own /tmp, and read-only files. */
export const ISOLATION: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.isolate.length > 0,
  load: async () => (await import('./isolation.ts')).isolation,
  hints: [
    {
      sign: /read-only file system|\bEROFS\b/i,
      applies: ({ isolate }) => isolate.includes('files'),
      says: 'It wrote outside DATADIR, COMMONDIR and /tmp, which --isolate forbids. Write to "$DATADIR", or use --cd-datadir.',
    },
  ],
};
