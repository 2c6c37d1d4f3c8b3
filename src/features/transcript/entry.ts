import type { FeatureEntry } from '../entry.ts';

/** `--transcript`: stdout holds each command of the script, with its output and status. */
export const TRANSCRIPT: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.transcript,
  load: async () => (await import('./transcript.ts')).transcript,
  debugNote: '--transcript: here the script prints only its output, without the commands.',
};
