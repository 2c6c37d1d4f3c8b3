import { availableParallelism } from 'node:os';

const BIG = 200_000_000;
const SERIAL = ['floor', 'earlier', 'native', 'portable', 'original', 'cram', 'bats', 'shelltest', 'testscript'];
const PARALLEL = ['native', 'native -j', 'portable -j', 'bats -j', 'shelltest -j'];

/**
 * What is timed, and under which runners. `tests()` gives `{ name, command, stdout }` for each test, in no runner's
 * format: every runner writes them out in its own. `hooks` run around each test.
 */
export const workloads = {
  single: {
    title: 'one test, whole process',
    runners: ['node', ...SERIAL.slice(1)],
    repeats: 8,
    tests: () => echoTests(1),
  },
  'one-line': {
    title: "1,000 tests of the shell's own echo",
    runners: [...SERIAL, 'cram, one file'],
    tests: () => echoTests(1000),
  },
  program: {
    title: '1,000 one-line tests that run a program',
    runners: [...SERIAL, 'cram, one file'],
    tests: () => programTests(1000),
  },
  large: {
    title: "3,000 tests of the shell's own echo",
    runners: ['floor', 'earlier', 'native', 'shelltest'],
    tests: () => echoTests(3000),
  },
  sort: {
    title: '1,000 tests of sort',
    runners: ['floor', 'earlier', 'native', 'shelltest', 'testscript'],
    tests: () => sortTests(1000),
  },
  'sort-parallel': {
    title: '1,000 tests of sort, 2 jobs',
    runners: ['native -j', 'shelltest -j'],
    jobs: 2,
    tests: () => sortTests(1000),
  },
  isolate: {
    title: '200 one-line tests, each in namespaces of its own',
    runners: ['bwrap', 'isolate'],
    tests: () => echoTests(200),
  },
  hooks: {
    title: '1,000 tests with setup and teardown',
    runners: SERIAL,
    hooks: { setup: 'touch "$DATADIR/file"', teardown: 'rm "$DATADIR/file"' },
    tests: () => echoTests(1000),
  },
  failing: {
    title: '1,000 failing tests',
    // testscript stops at its first failure.
    runners: SERIAL.filter((name) => name !== 'testscript'),
    fails: true,
    tests: () => echoTests(1000).map((test) => ({ ...test, stdout: 'something else\n' })),
  },
  sleep: {
    title: '200 tests that sleep 50 ms, 8 jobs',
    runners: PARALLEL,
    jobs: 8,
    tests: () => echoTests(200, 'sleep 0.05; '),
  },
  compute: {
    title: '200 tests that compute, a job for each core',
    runners: PARALLEL,
    jobs: availableParallelism(),
    tests: () => echoTests(200, "awk 'BEGIN { while (i++ < 500000); }'; "),
  },
  yarn: {
    title: '200 yarn scenarios of three steps',
    runners: ['yarn', 'cmdtest-doc'],
    tests: () => echoTests(200),
  },
  cram: {
    title: '200 cram files that run a program',
    runners: ['cram, files', 'cmdtest-doc, cram', 'cmdtest-doc, cram -j2'],
    tests: () => programTests(200),
  },
  many: { title: '10,000 tests against 1,000', runners: ['native, a tenth', 'native'], tests: () => echoTests(10_000) },
  transcript: {
    title: "a transcript of 1,000 steps of the shell's own echo",
    runners: ['cram, steps', 'transcript'],
    tests: () => echoTests(1000),
  },
  'transcript-program': {
    title: 'a transcript of 1,000 steps that run a program',
    runners: ['cram, steps', 'transcript'],
    tests: () => programTests(1000),
  },
  inputs: { title: '1,000 inputs against 1,000 scripts', runners: ['scripts', 'each'], tests: () => echoTests(1000) },
  'many-inputs': {
    title: 'listing 10,000 inputs against 1,000',
    runners: ['each --list, a tenth', 'each --list'],
    tests: () => echoTests(10_000),
  },
  // The other runners keep expected output inside the test's source, which is no place for 200 MB.
  big: {
    title: 'one test with 200 MB of output',
    runners: ['cmp', 'native', 'portable', 'original'],
    tests: () => [{ name: 'big', command: 'cat big.stdout', stdout: Buffer.alloc(BIG, 'one line of a long output\n') }],
  },
};

function echoTests(count, before = '') {
  return numbered(count, (index) => ({ command: `${before}echo hello ${index}`, stdout: `hello ${index}\n` }));
}

function programTests(count) {
  return numbered(count, (index) => ({ command: `expr ${index} + 1`, stdout: `${index + 1}\n` }));
}

function sortTests(count) {
  return numbered(count, (index) => ({ command: `printf 'b${index}\\na\\n' | sort`, stdout: `a\nb${index}\n` }));
}

function numbered(count, testOf) {
  return Array.from({ length: count }, (_, index) => ({
    name: `test-${String(index).padStart(5, '0')}`,
    ...testOf(index),
  }));
}
