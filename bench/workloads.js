/**
 * What is timed. `tests()` gives `{ name, command, stdout }` for each test, in no runner's format: every runner writes
 * them out in its own.
 */
export const workloads = {
  'one-line': { title: '1,000 one-line tests', tests: () => echoTests(1000) },
  single: { title: 'one test, whole process', tests: () => echoTests(1) },
};

function echoTests(count) {
  return Array.from({ length: count }, (_, index) => ({
    name: `test-${String(index).padStart(5, '0')}`,
    command: `echo hello ${index}`,
    stdout: `hello ${index}\n`,
  }));
}
