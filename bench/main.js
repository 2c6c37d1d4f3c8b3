// npm run bench [-- [--rounds N] WORKLOAD...]
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';
import { runners } from './runners.js';
import { ratioTable } from './table.js';
import { workloads } from './workloads.js';

const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());

try {
  const { names, rounds } = readArguments();
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}, medians of ${rounds}`);
  const present = runners.filter(isPresent);
  for (const name of names) {
    console.log(`\n${name}: ${workloads[name].title}\n`);
    console.log(ratioTable(await compare(present, workloads[name], { rounds, signal: interrupt.signal })));
  }
} catch (error) {
  console.error(`bench: ${interrupt.signal.aborted ? 'interrupted' : error.message}`);
  process.exitCode = 1;
}

function readArguments() {
  const options = { rounds: { type: 'string', default: '5' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error(`--rounds takes a positive integer, not ${values.rounds}`);
  const known = Object.keys(workloads);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`unknown workload ${unknown} (choose from ${known.join(', ')})`);
  return { names: positionals.length > 0 ? positionals : known, rounds: Number(values.rounds) };
}

function isPresent(runner) {
  const missing = runner.missing?.();
  if (missing) console.log(`Leaving out ${runner.name}: it needs ${missing}.`);
  return !missing;
}

async function compare(all, workload, options) {
  const present = all.filter(
    ({ name, parallel }) => (workload.only?.test(name) ?? true) && (workload.jobs || !parallel),
  );
  const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
  try {
    const tests = workload.tests();
    const commands = present.map((runner) => {
      const cwd = mkdtempSync(join(scratch, 'runner-'));
      return { cwd, ...runner.prepare(tests, cwd, workload) };
    });
    const times = await measureInTurns(commands, options);
    return present.map(({ name, baseline }, index) => ({ name, baseline, ...times[index] }));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
