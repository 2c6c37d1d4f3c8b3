// Most tests start the built program, and the rest import src/. So the build and vitest both add the same counters.
import { fileURLToPath } from 'node:url';
import { createInstrumenter } from 'istanbul-lib-instrument';

export const sourceDirectory = fileURLToPath(new URL('../../src/', import.meta.url));

export const instrumenter = createInstrumenter({
  esModules: true,
  compact: false,
  parserPlugins: ['typescript', 'importAttributes'],
  coverageGlobalScope: 'globalThis',
  coverageGlobalScopeFunc: false,
});

/** A plugin for rolldown and for vitest. */
export function countStatements() {
  const saveAtExit = `process.once('exit', () => (${saveCounts})(require('node:fs'), ${JSON.stringify(process.env.CMDTEST_COVERAGE_DIR)}));`;
  return {
    name: 'count-statements',
    enforce: 'pre',
    transform: (code, id) =>
      id.startsWith(sourceDirectory) && id.endsWith('.ts')
        ? { code: instrumenter.instrumentSync(code, id), map: null }
        : null,
    intro: (chunk) => (chunk.isEntry ? saveAtExit : ''),
  };
}

/** Its text is copied into the build, so it can use only its parameters and globals. */
export function saveCounts(fs, directory) {
  const counts = Object.values(globalThis.__coverage__ ?? {}).map(({ path, s, f, b }) => ({ path, s, f, b }));
  const path = `${directory}/${process.pid}-${performance.timeOrigin}`;
  try {
    fs.writeFileSync(path, JSON.stringify(counts));
    fs.renameSync(path, `${path}.json`);
  } catch {
    // Some tests run the program where it cannot write.
  }
}
