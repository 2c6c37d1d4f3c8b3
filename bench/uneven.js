// node bench/uneven.js: suites of uneven tests, held against the best that any order or cut could do.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CMDTEST = fileURLToPath(new URL('../bin/cmdtest.cjs', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, XDG_CACHE_HOME: join(cwd, 'cache') };

try {
  longestLast();
  fourShards();
} finally {
  rmSync(cwd, { recursive: true, force: true });
}

function longestLast() {
  const possible = 2;
  writeSuite('last', [...Array(30).fill(0.2), 2]);
  console.log('30 tests of 0.2 s and a last one of 2 s, -j4');
  for (const run of ['first', 'second']) {
    const seconds = time('last', '-j4');
    console.log(`  ${run} run: ${seconds.toFixed(2)} s, ${(seconds / possible).toFixed(2)} times the possible`);
  }
}

function fourShards() {
  writeSuite(
    'uneven',
    Array.from({ length: 32 }, (_, n) => (n % 5 === 0 ? 0.2 + n / 100 : 0.03)),
  );
  console.log('four shards of 32 uneven tests');
  const shards = [1, 2, 3, 4];
  for (const [cut, ...flags] of [['name'], ['time', '--balance=times.json']]) {
    const seconds = shards.map((n) => {
      time('uneven', `--shard=${n}/4`, `--report=json=${n}.json`, ...flags);
      return JSON.parse(readFileSync(join(cwd, `${n}.json`), 'utf8')).durationMs / 1000;
    });
    time('--merge', ...shards.map((n) => `${n}.json`), '--report=json=times.json');
    const [slowest, mean] = [Math.max(...seconds), seconds.reduce((sum, each) => sum + each) / shards.length];
    console.log(`  cut by ${cut}: the slowest ${slowest.toFixed(2)} s, ${(slowest / mean).toFixed(2)} times the mean`);
  }
}

function writeSuite(name, sleeps) {
  mkdirSync(join(cwd, name));
  for (const [n, seconds] of sleeps.entries())
    writeFileSync(join(cwd, name, `${100 + n}.script`), `#!/bin/sh\nsleep ${seconds.toFixed(2)}\n`, { mode: 0o755 });
}

function time(...args) {
  const started = performance.now();
  execFileSync(process.execPath, [CMDTEST, '-q', ...args], { cwd, env });
  return (performance.now() - started) / 1000;
}
