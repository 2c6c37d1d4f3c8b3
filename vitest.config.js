import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** Long files first and short ones last, so that no core idles at the end. vitest alone goes by their size in bytes. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      if (moduleId.endsWith('.unit.test.ts')) return 3;
      if (moduleId.endsWith('/cli-suite.test.ts')) return 0;
      return /\/tests\/(documents|process)\/[^/]+$/.test(moduleId) ? 1 : 2;
    };
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

const coverage = process.env.CMDTEST_COVERAGE_DIR && (await import('./scripts/coverage/plugin.js'));

export default defineConfig({
  plugins: coverage ? [coverage.countStatements()] : [],
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/support/global-setup.ts',
    setupFiles: coverage ? ['scripts/coverage/worker-setup.js'] : [],
    reporters: ['./tests/support/reporter.js'],
    testTimeout: 60_000,
    // Removing a soak test's files can take longer than the default 10 s.
    hookTimeout: 60_000,
    // Many tests wait for a process, so a small machine needs more workers than it has cores.
    maxWorkers: Math.max(4, availableParallelism()),
    // A worker loads vitest and src/ once for all its files. No test mocks a module or changes a global.
    isolate: false,
    sequence: { sequencer: LongestFirst },
  },
});
