// node bench/documents.js [--rounds N]: how the time to check a Markdown page grows with its number of console blocks.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';

const SIZES = [2000, 20_000];
const JOBS = [
  { name: 'read', flags: ['--list'], output: (n) => n, prints: 'page.md' },
  { name: 'pass', flags: [], output: (n) => n, prints: '1/1 tests OK' },
  { name: 'fail', flags: [], output: () => 'old', prints: '0/1 tests OK', status: 1 },
];

const cmdtestDoc = fileURLToPath(new URL('../bin/cmdtest-doc.cjs', import.meta.url));
const { values } = parseArgs({ options: { rounds: { type: 'string', default: '3' } } });
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
try {
  for (const job of JOBS) {
    const commands = SIZES.map((size) => prepare(job, size));
    const results = await measureInTurns(commands, { rounds: +values.rounds, signal: interrupt.signal });
    const [few, many] = results.map(({ median }) => median);
    console.log(
      `${job.name}: 2,000 blocks ${few.toFixed(2)} s, 20,000 blocks ${many.toFixed(2)} s, ${(many / few).toFixed(1)} times as long`,
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function prepare({ flags, output, prints, status }, size) {
  const cwd = mkdtempSync(join(scratch, 'case-'));
  const blocks = Array.from(
    { length: size },
    (_, n) => `Prose\n\n\`\`\`console\n$ echo ${n}\n${output(n)}\n\`\`\`\n\n`,
  );
  writeFileSync(join(cwd, 'page.md'), blocks.join(''));
  const args = [cmdtestDoc, 'page.md', ...flags];
  return { program: process.execPath, args, cwd, env: { XDG_CACHE_HOME: scratch }, prints, status };
}
