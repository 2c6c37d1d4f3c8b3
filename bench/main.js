// npm run bench [-- [--rounds N] [--chart FILE] [--runners A,B] WORKLOAD...]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { barChart } from './chart.js';
import { measureInTurns } from './measure.js';
import { lackOf, runners } from './runners.js';
import { ratioTable } from './table.js';
import { workloads } from './workloads.js';

const CHARTED = ['single', 'program', 'cram'];

const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());

try {
  const { names, rounds, chart, only } = readArguments();
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}, medians of ${rounds}`);
  const panels = [];
  for (const name of names) {
    const { title, repeats = 1 } = workloads[name];
    console.log(`\n${name}: ${title}\n`);
    const results = await compare(workloads[name], only, { rounds: rounds * repeats, signal: interrupt.signal });
    console.log(ratioTable(results));
    if (CHARTED.includes(name)) panels.push({ title, results });
  }
  if (chart) writeFileSync(chart, barChart(panels));
} catch (error) {
  console.error(`bench: ${interrupt.signal.aborted ? 'interrupted' : error.message}`);
  process.exitCode = 1;
}

function readArguments() {
  const options = { rounds: { type: 'string', default: '5' }, chart: { type: 'string' }, runners: { type: 'string' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error(`--rounds takes a positive integer, not ${values.rounds}`);
  const known = Object.keys(workloads);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`unknown workload ${unknown} (choose from ${known.join(', ')})`);
  const [names, only] = [positionals.length > 0 ? positionals : known, values.runners?.split(',')];
  return { names, rounds: Number(values.rounds), chart: values.chart, only };
}

function isPresent(runner) {
  const lack = lackOf(runner);
  if (lack) console.log(`Leaving out ${runner.name}: it needs ${lack}.`);
  return !lack;
}

async function compare(workload, only, options) {
  const wanted = workload.runners.filter((key) => only?.includes(key) ?? true);
  const present = wanted.map((key) => runners[key]).filter(isPresent);
  const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
  try {
    const tests = workload.tests();
    const commands = present.map((runner) => {
      const cwd = mkdtempSync(join(scratch, 'runner-'));
      return { cwd, ...runner.prepare(tests, cwd, workload) };
    });
    const measured = await measureInTurns(commands, options);
    return present.map((runner, index) => ({ ...runner, ...measured[index] }));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
