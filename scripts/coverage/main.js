// Runs the tests with counters in src/, and reports what they reached. Its arguments go to vitest.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import coverage from 'istanbul-lib-coverage';
import { createContext } from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import { instrumenter, sourceDirectory } from './plugin.js';

const counts = mkdtempSync(join(tmpdir(), 'cmdtest-coverage-'));
// Some tests run as another user.
chmodSync(counts, 0o1777);
try {
  const env = { ...process.env, CMDTEST_COVERAGE_DIR: counts };
  process.exitCode = spawnSync('npm', ['test', '--', ...process.argv.slice(2)], { env, stdio: 'inherit' }).status ?? 1;
  const context = createContext({ dir: 'coverage', coverageMap: readCounts() });
  for (const format of ['lcov', 'text-summary']) reports.create(format).execute(context);
  console.log('Each file is in coverage/lcov-report/index.html.');
} finally {
  rmSync(counts, { recursive: true });
  // Takes the counters out of dist/ again.
  spawnSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}

/** Starts from every source file, so that one which no test loads counts as not covered. */
function readCounts() {
  const files = {};
  for (const name of readdirSync(sourceDirectory, { recursive: true }).filter((each) => each.endsWith('.ts'))) {
    const path = join(sourceDirectory, name);
    instrumenter.instrumentSync(readFileSync(path, 'utf8'), path);
    files[path] = instrumenter.lastFileCoverage();
  }
  for (const name of readdirSync(counts).filter((each) => each.endsWith('.json'))) {
    for (const { path, s, f, b } of JSON.parse(readFileSync(join(counts, name), 'utf8'))) {
      add(files[path].s, s);
      add(files[path].f, f);
      for (const key in b) add(files[path].b[key], b[key]);
    }
  }
  return coverage.createCoverageMap(files);
}

function add(totals, more) {
  for (const key in more) totals[key] += more[key];
}
