/**
 * What is timed. `tests()` gives `{ name, command, stdout }` for each test, in no runner's format: every runner writes
 * them out in its own. `jobs` is for the runners that can work in parallel, and `only` picks runners by name.
 */
export const workloads = {
  'one-line': { title: '1,000 one-line tests', tests: () => echoTests(1000) },
  single: { title: 'one test, whole process', tests: () => echoTests(1) },
  sleep: {
    title: '40 tests that sleep 0.25 s',
    jobs: 8,
    only: /native|-j/,
    tests: () => echoTests(40, 'sleep 0.25; '),
  },
};

function echoTests(count, before = '') {
  return Array.from({ length: count }, (_, index) => ({
    name: `test-${String(index).padStart(5, '0')}`,
    command: `${before}echo hello ${index}`,
    stdout: `hello ${index}\n`,
  }));
}
