import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));
const original = '/usr/bin/cmdtest';

/**
 * Who is timed.
 *
 * - `missing()` says what the runner lacks on this machine, if anything.
 * - `prepare(tests, directory)` writes the tests into an empty directory and gives the command to time there:
 *   `{ program, args, env, prints }`. A run counts only if it exits with 0 and its output includes `prints`.
 * - A `baseline` gets a column of ratios.
 */
export const runners = [
  {
    name: 'C floor',
    baseline: true,
    missing: () => spawnSync('cc', ['--version']).status !== 0 && 'a C compiler',
    prepare(tests, directory) {
      const program = join(directory, 'floor');
      execFileSync('cc', ['-O2', '-o', program, fromHere('floor.c')]);
      return { program, args: writeScripts(tests, directory) };
    },
  },
  {
    name: 'cmdtest, native',
    missing: () => process.platform !== 'linux' && 'Linux',
    prepare: thisProject('native'),
  },
  { name: 'cmdtest, portable', prepare: thisProject('portable') },
  { name: 'cmdtest -j', parallel: true, prepare: thisProject('', true) },
  {
    name: 'original',
    baseline: true,
    missing: () => !isOriginal(original) && "Debian's package cmdtest",
    prepare: (tests, directory) => scriptSuite(tests, directory, { program: original, args: ['.'] }),
  },
];

function thisProject(launcher, parallel) {
  return (tests, directory, { jobs }) => {
    const args = [fromHere('../bin/cmdtest.cjs'), '.', ...(parallel ? [`-j${jobs}`] : [])];
    return scriptSuite(tests, directory, { program: process.execPath, args, env: { CMDTEST_LAUNCHER: launcher } });
  };
}

/** A global install of this project can have the same path, but has no --dump-setting-names. */
function isOriginal(program) {
  return existsSync(program) && spawnSync(program, ['--dump-setting-names']).status === 0;
}

function scriptSuite(tests, directory, command) {
  writeScripts(tests, directory);
  for (const { name, stdout } of tests) writeFileSync(join(directory, `${name}.stdout`), stdout);
  return { ...command, prints: `${tests.length}/${tests.length} tests OK` };
}

function writeScripts(tests, directory) {
  return tests.map(({ name, command }) => {
    const script = `./${name}.script`;
    writeFileSync(join(directory, script), `#!/bin/sh\n${command}\n`, { mode: 0o755 });
    return script;
  });
}
