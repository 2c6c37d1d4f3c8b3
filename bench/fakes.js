// node bench/fakes.js [--rounds N]: what a call of a faked command costs, beside a call of an empty shell script.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';

const CALLS = 10_000;
const cmdtest = fileURLToPath(new URL('../bin/cmdtest.cjs', import.meta.url));
const { values } = parseArgs({ options: { rounds: { type: 'string', default: '3' } } });
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
try {
  const commands = [
    prepare(CALLS, '--path ../bin'),
    prepare(CALLS / 10, '--fake tool', (n) => `$ tool get ${n}\nitem ${n}\n`),
    prepare(CALLS, '--fake tool', (n) => `$ tool get ${n}\nitem ${n}\n`),
    prepare(CALLS, '--fake tool', (n) => `$ tool {{\\w+}} ${n}\nitem ${n}\n`),
  ];
  const results = await measureInTurns(commands, { rounds: +values.rounds, signal: interrupt.signal });
  const [empty, few, many, wild] = results.map(({ median }) => median);
  console.log(`10,000 calls of an empty script: ${empty.toFixed(2)} s`);
  console.log(`10,000 faked calls: ${many.toFixed(2)} s, ${(many / empty).toFixed(2)} times that`);
  console.log(`the same with a wildcard in each entry: ${wild.toFixed(2)} s, ${(wild / empty).toFixed(2)} times`);
  console.log(
    `1,000 faked calls: ${few.toFixed(2)} s, so ten times as many take ${(many / few).toFixed(1)} times as long`,
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function prepare(calls, options, entry) {
  const cwd = mkdtempSync(join(scratch, 'case-'));
  for (const directory of ['t', 'bin']) mkdirSync(join(cwd, directory));
  writeFileSync(join(cwd, 'bin/tool'), '#!/bin/sh\n', { mode: 0o755 });
  writeFileSync(
    join(cwd, 't/a.script'),
    `n=0; while [ $n -lt ${calls} ]; do tool get $n; n=$((n + 1)); done >/dev/null\n`,
  );
  writeFileSync(join(cwd, 't/a.options'), `${options}\n--timeout 10m\n`);
  if (entry) writeFileSync(join(cwd, 't/a.calls'), Array.from({ length: calls }, (_, n) => entry(n)).join(''));
  return {
    program: process.execPath,
    args: [cmdtest, 't'],
    cwd,
    env: { XDG_CACHE_HOME: scratch },
    prints: '1/1 tests OK',
  };
}
