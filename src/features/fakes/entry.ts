import type { FeatureEntry } from '../entry.ts';

/** `--fake`: stand-ins answer for the commands that the script calls, and `foo.calls` has the calls and the replies. */
export const FAKES: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.fakes.length > 0,
  load: async () => (await import('./fakes.ts')).fakesFeature(),
  file: { role: 'calls', golden: 'calls', isUsedUnder: ({ fakes }) => fakes.length > 0 },
  debugNote:
    '--fake: the fakes are first on PATH, unless your shell changes PATH. Here each call can be repeated any number of times.',
};
