// node bench/sizes.js [--rounds N] [CASE...]: time and peak memory on large input, at one size and at ten times that.
// CMDTEST_EARLIER names a built checkout to compare with.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { measureInTurns } from './measure.js';

const lines = (count, line) => Array.from({ length: count }, (_, n) => `${line(n)}\n`);
const data = (format, golden, output) => ({ 'a.options': `--compare ${format}`, 'a.stdout': golden, output });
const yaml = (items) => data('yaml', items.join(''), `${items.join('')}# end\n`);
const deep = (format, size) => data(format, '1', '['.repeat(size) + ']'.repeat(size));
const pattern = (size, line) => ({
  'a.options': '--ignore order',
  'a.stdout-pattern': lines(size, (n) => line(n, '{{\\d+}}')).join(''),
  output: lines(size, (n) => line(size - 1 - n, 7)).join(''),
});

/** `size` is the larger of the two. A case with a `refusal` must fail with those words. */
const CASES = {
  'yaml-keys': { size: 20_000, earlier: true, files: (size) => yaml(lines(size, (n) => `k${n}: ${n}`)) },
  'yaml-aliases': { size: 20_000, files: (size) => yaml(lines(size, (n) => `- [&a${n} ${n}, *a${n}]`)) },
  pattern: { size: 20_000, earlier: true, files: (size) => pattern(size, (n, ms) => `line ${n} took ${ms} ms`) },
  'wildcard-first': { size: 20_000, files: (size) => pattern(size, (n, ms) => `${ms} ms for ${n} in ${ms}`) },
  replace: {
    size: 50e6,
    files: (size) => ({
      'a.options': '--replace=s/\\d+/N/',
      'a.stdout': 'ab N '.repeat(size / 5),
      output: 'ab 1 '.repeat(size / 5),
    }),
  },
  masks: {
    size: 50e6,
    files: (size) => {
      const log = (line) => lines(size / 125, line).join('');
      const hex = (n) => n.toString(16).padStart(12, '0');
      const rest = 'request served by worker 7';
      return {
        'a.options': '--mask paths,uuid,address,time,duration',
        'a.stdout': log(
          (n) => `<time> /no/file <uuid-${(n % 1000) + 1}> <address-${(n % 1000) + 1}> ${rest} in <duration>`,
        ),
        output: log(
          (n) =>
            `2001-02-03T04:05:06.789Z /no/file 123e4567-e89b-42d3-a456-${hex(n % 1000)} 0x${hex(n % 1000)} ${rest} in ${100 + (n % 900)}.5ms`,
        ),
      };
    },
  },
  'deep-yaml': { size: 1e6, refusal: 'nested too deeply', files: (size) => deep('yaml', size) },
  'deep-json': { size: 1e6, refusal: 'nested too deeply', files: (size) => deep('json', size) },
  'sparse-file': {
    size: 20e9,
    refusal: 'holds more than',
    files: (size) => ({
      'a.script': `dd if=/dev/null of="$DATADIR/big" bs=1 seek=${size} 2>/dev/null`,
      'a.after/big': '',
    }),
  },
  'long-path': {
    size: 300,
    files: (size) => ({ 'a.script': `cd "$DATADIR"; perl -e 'for (1..${size}) { mkdir "d"x200; chdir "d"x200 }'` }),
  },
};

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const [here, earlier] = [fileURLToPath(new URL('..', import.meta.url)), process.env.CMDTEST_EARLIER];
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const scratch = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
try {
  console.log('| case | 1x | 10x | growth | earlier, 10x | speed-up |\n| --- | --- | --- | --- | --- | --- |');
  for (const name of positionals.length > 0 ? positionals : Object.keys(CASES)) console.log(await rowFor(name));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

async function rowFor(name) {
  const sized = CASES[name];
  if (!sized) throw new Error(`unknown case ${name} (choose from ${Object.keys(CASES).join(', ')})`);
  const commands = [prepare(sized, sized.size / 10, here), prepare(sized, sized.size, here)];
  if (sized.earlier && earlier) commands.push(withAnyVerdict(prepare(sized, sized.size, earlier)));
  const [small, large, old] = await measureInTurns(commands, { rounds: +values.rounds, signal: interrupt.signal });
  const cost = (one) => (one ? `${one.median.toFixed(2)} s, ${one.peakMiB.toFixed(0)} MiB` : '');
  const ratio = (one, other) => (one ? (one.median / other.median).toFixed(1) : '');
  return `| ${[name, cost(small), cost(large), ratio(large, small), cost(old), ratio(old, large)].join(' | ')} |`;
}

/** An earlier version may give up at its time limit, and then the true speed-up is higher than the one shown. */
function withAnyVerdict({ program, args, ...rest }) {
  return { ...rest, program: 'sh', args: ['-c', '"$@"; true', 'sh', program, ...args], prints: '/1 tests OK' };
}

function prepare({ files, refusal }, size, checkout) {
  const cwd = mkdtempSync(join(scratch, 'case-'));
  for (const [name, text] of Object.entries({ 'a.script': 'cat t/output', ...files(size) })) {
    mkdirSync(join(cwd, 't', name, '..'), { recursive: true });
    writeFileSync(join(cwd, 't', name), text);
  }
  const args = [resolve(checkout, 'bin/cmdtest.cjs'), 't'];
  const verdict = refusal ? { status: 1, prints: refusal } : { prints: '1/1 tests OK' };
  return { program: process.execPath, args, cwd, env: { XDG_CACHE_HOME: scratch }, ...verdict };
}
