// node bench/isolate.js: what --isolate gains for a suite whose tests share a port.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const cmdtest = fileURLToPath(new URL('../bin/cmdtest.cjs', import.meta.url));
const HOLDS_PORT = `exec perl -MIO::Socket -e '
  $held = IO::Socket::INET->new(LocalAddr => "127.0.0.1:28472", Listen => 1) or die; select undef, undef, undef, 0.5'`;
const top = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));

try {
  const [serial, parallel] = inTurns(suite('port', 10, HOLDS_PORT), [], ['-j2', '--isolate=net']);
  console.log(`tests that share a port are ${(serial / parallel).toFixed(2)} times faster under -j2 --isolate=net`);
} finally {
  rmSync(top, { recursive: true });
}

function suite(name, count, script) {
  mkdirSync(join(top, name));
  for (let index = 0; index < count; index++) writeFileSync(join(top, name, `${index}.script`), script);
  return name;
}

/** The median seconds of three runs with each set of flags. */
function inTurns(name, ...variants) {
  const rounds = [0, 1, 2].map(() => variants.map((flags) => seconds([name, ...flags])));
  return variants.map((_, at) => rounds.map((round) => round[at]).sort((left, right) => left - right)[1]);
}

function seconds(args) {
  const start = performance.now();
  const env = { ...process.env, XDG_CACHE_HOME: join(top, 'cache') };
  const { status, stdout, stderr } = spawnSync(process.execPath, [cmdtest, ...args], {
    cwd: top,
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stdout + stderr);
  return (performance.now() - start) / 1000;
}
