// node bench/failures.js [--rounds N]: time and peak memory when 500 and 5,000 tests fail.
// CMDTEST_EARLIER names a built checkout to compare with.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';

const TESTS = 5000;

/** The new form of each test's warning. */
const CASES = {
  'one change': (n) => `warning: 'x${n}' is unused`,
  'a change for each test': (n) => `warning: y${n} is unused`,
};

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '3' } } });
const [here, earlier] = [fileURLToPath(new URL('..', import.meta.url)), process.env.CMDTEST_EARLIER];
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
try {
  console.log('| case | 500 | 5,000 | growth | earlier, 5,000 | ratio |\n| --- | --- | --- | --- | --- | --- |');
  for (const [name, warning] of Object.entries(CASES)) {
    const commands = [prepare(warning, TESTS / 10, here), prepare(warning, TESTS, here)];
    if (earlier) commands.push(prepare(warning, TESTS, earlier));
    const [small, large, old] = await measureInTurns(commands, { rounds: +values.rounds, signal: interrupt.signal });
    const cost = (one) => (one ? `${one.median.toFixed(2)} s, ${one.peakMiB.toFixed(0)} MiB` : '');
    const ratio = (other) => (other ? (large.median / other.median).toFixed(2) : '');
    console.log(`| ${[name, cost(small), cost(large), ratio(small), cost(old), ratio(old)].join(' | ')} |`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function prepare(warning, tests, checkout) {
  const cwd = mkdtempSync(join(scratch, 'case-'));
  mkdirSync(join(cwd, 't'));
  for (let n = 0; n < tests; n++) {
    writeFileSync(join(cwd, `t/c${n}.script`), `echo checking c${n}; echo "${warning(n)}"; echo total 4\n`);
    writeFileSync(join(cwd, `t/c${n}.stdout`), `checking c${n}\nwarning: x${n} is unused\ntotal 4\n`);
  }
  const args = [resolve(checkout, 'bin/cmdtest.cjs'), 't'];
  return {
    program: process.execPath,
    args,
    cwd,
    env: { XDG_CACHE_HOME: scratch },
    status: 1,
    prints: `${tests} failures`,
  };
}
