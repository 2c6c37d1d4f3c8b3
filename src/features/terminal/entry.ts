import type { FeatureEntry } from '../entry.ts';

/** `--tty`: the script runs on a pseudo-terminal, the keys of `foo.keys` are pressed, and its output is the screen. */
export const TERMINAL: FeatureEntry = {
  isUsedBy: ({ settings }) => settings.tty !== undefined,
  load: async () => (await import('./terminal.ts')).terminal,
  file: {
    role: 'keys',
    isUsedUnder: ({ tty }) => tty !== undefined,
    ifUnused: {
      reason: 'keys are pressed only under --tty',
      isValid: async (path) => (await import('./keys-file.ts')).holdsKeys(path),
    },
  },
  hints: [
    {
      // Programs put the reason before or after the path.
      sign: /^(?=.*\/dev\/tty\b).*(?:no such device|device not configured|\bENXIO\b|(?:cannot|can't|could not|couldn't|failed to|unable to) open)/im,
      applies: ({ tty }, _, form) => tty === undefined && form !== 'scenario',
      says: 'It could not open /dev/tty, because a test has no terminal. --tty gives it one.',
    },
  ],
  debugNote: '--tty: here the script gets your terminal, and you press the keys.',
  readsTerminal: true,
};
