import type { Format } from './events.ts';

/** What --report can write. Each is loaded only when it is asked for. */
export const FORMATS = {
  tap: async (): Promise<Format> => (await import('./formats/tap.ts')).tapReport,
  junit: async (): Promise<Format> => (await import('./formats/junit.ts')).junitReport,
  xunit: async (): Promise<Format> => (await import('./formats/junit.ts')).strictJunitReport,
  json: async (): Promise<Format> => (await import('./formats/json.ts')).jsonReport,
  markdown: async (): Promise<Format> => (await import('./formats/markdown.ts')).markdownReport,
  github: async (): Promise<Format> => (await import('./formats/github.ts')).githubReport,
  html: async (): Promise<Format> => (await import('./formats/html/report.ts')).htmlReport,
  unix: async (): Promise<Format> => (await import('./formats/unix.ts')).unixReport,
  patch: (): Promise<Format> => Promise.resolve(patchReport),
};

const patchReport: Format =
  (output, { patch }) =>
  (event) => {
    if (event.kind === 'run-finished') output.write(patch?.text() ?? '');
  };

export type FormatName = keyof typeof FORMATS;
