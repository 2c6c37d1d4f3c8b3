// node bench/histories.js REPOSITORY PATHSPEC [--commits N]: how much the digest leaves to read of a project's real edits
// to its golden files. It replays the latest commits that changed 20 or more of the files, and runs none of their code.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const FEWEST_FILES = 20;
const cmdtest = fileURLToPath(new URL('../bin/cmdtest.cjs', import.meta.url));
const { values, positionals } = parseArgs({
  options: { commits: { type: 'string', default: 'Infinity' } },
  allowPositionals: true,
});
const [repository, pathspec] = positionals;
if (pathspec === undefined)
  throw new Error("give a repository and its golden files, as in: ../project 'tests/*.stderr'");

const git = (args, input) => execFileSync('git', ['-C', repository, ...args], { input, maxBuffer: Infinity });

const shares = [];
for (const { commit, blobs } of massCommits().slice(0, Number(values.commits))) {
  const { changed, toRead, changes } = replay(contentsOf(blobs));
  shares.push(toRead / changed);
  console.log(
    `${commit}: ${blobs.length / 2} files, ${changed} changed lines, ${changes} changes, ${toRead} lines to read`,
  );
}
shares.sort((left, right) => left - right);
const percentile = (part) => `${(100 * shares[Math.floor(shares.length * part)]).toFixed(0)}%`;
console.log(
  `${shares.length} commits: the median leaves ${percentile(0.5)}, and the quartiles ${percentile(0.25)} and ${percentile(0.75)}`,
);

/** `blobs` has the old and the new id of each file that a commit modified. */
function massCommits() {
  const log = git([
    'log',
    '--no-merges',
    '--no-renames',
    '--diff-filter=M',
    '--raw',
    '--no-abbrev',
    '--format=%x00%h',
    '--',
    pathspec,
  ]);
  return log
    .toString()
    .split('\0')
    .map((entry) => ({
      commit: entry.slice(0, 10),
      blobs: [...entry.matchAll(/^:100\d+ 100\d+ (\w+) (\w+) M/gm)].flatMap(([, old, fresh]) =>
        old === fresh ? [] : [old, fresh],
      ),
    }))
    .filter(({ blobs }) => blobs.length >= 2 * FEWEST_FILES);
}

function contentsOf(blobs) {
  let rest = git(['cat-file', '--batch'], `${blobs.join('\n')}\n`);
  return blobs.map(() => {
    const start = rest.indexOf('\n') + 1;
    const end = start + Number(rest.toString('latin1', 0, start).split(' ')[2]);
    const content = rest.subarray(start, end);
    rest = rest.subarray(end + 1);
    return content;
  });
}

/** Makes a test of each file, with the old content as its golden file and the new as its output. */
function replay(contents) {
  const cwd = mkdtempSync(join(tmpdir(), 'cmdtest-bench-'));
  try {
    mkdirSync(join(cwd, 't'));
    const names = Array.from({ length: contents.length / 2 }, (_, n) => join(cwd, 't', `f${n}`));
    names.forEach((name, n) => {
      writeFileSync(`${name}.script`, 'exec cat\n');
      writeFileSync(`${name}.stdout`, contents[2 * n]);
      writeFileSync(`${name}.stdin`, contents[2 * n + 1]);
    });
    const env = { ...process.env, XDG_CACHE_HOME: cwd };
    const { stdout } = spawnSync(process.execPath, [cmdtest, 't', '--report=json'], { cwd, env, maxBuffer: Infinity });
    const { changes, tests } = JSON.parse(stdout);
    const diffs = tests.flatMap(({ failures }) => failures.flatMap(({ diffFile }) => diffFile ?? []));
    // The first two lines of a diff name its files.
    const changed = sum(diffs.map((file) => signedLines(readFileSync(join(cwd, file), 'latin1')) - 2));
    // Lines that are cut from a long block must still be read in the diff.
    const cut = ({ example }) =>
      sum([...example.matchAll(/^\[(\d+) more lines?\]$/gm)].map(([, lines]) => Number(lines)));
    return {
      changed,
      changes: changes.length,
      toRead: sum(changes.map((change) => signedLines(change.example) + cut(change))),
    };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function signedLines(text) {
  return text.split('\n').filter((line) => /^[-+]/.test(line)).length;
}

function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}
