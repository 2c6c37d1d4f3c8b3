import type { FeatureEntry } from '../entry.ts';

/** `--server`: a command that listens on `$PORT` runs beside the script. */
export const SERVER: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.server !== undefined,
  load: async () => (await import('./server.ts')).server,
  hints: [
    {
      sign: /address (?:already |is already |is )?in use|\bEADDRINUSE\b/i,
      applies: ({ isolate, server }, jobs) => jobs > 1 && !isolate.includes('net') && server === undefined,
      says: 'Under -j another test may hold that port. Use --isolate=net (Linux), or --server and $PORT.',
      inDocument: 'Under -j another test may hold that port. Use --isolate=net (Linux).',
    },
  ],
};
