// Runs the tests that depend on the shell and its programs again, on stand-ins for other systems. It needs Linux.
// Usage: OLD_BASH=PATH node scripts/test-systems.js [SYSTEM...]
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

const STEPS = ['features/transcript/', 'features/fakes/', 'documents/console', 'documents/cram.'];
const SHELL = [...STEPS, 'features/wrap/', 'judge/shell-errors', 'documents/subplot-libraries'];

/** `prepare` may put programs into `bin`, which comes first on PATH. It returns the new `sh` and variables, if any. */
const SYSTEMS = {
  'bash-as-sh': {
    tests: [...SHELL, 'features/terminal/terminal', 'documents/yarn', 'documents/bbt.'],
    prepare: () => ({ sh: find('bash') }),
  },
  'old-bash': {
    tests: [...SHELL, 'documents/subplot.'],
    prepare(bin) {
      const bash = oldBash();
      symlinkSync(bash, join(bin, 'bash'));
      return { sh: bash };
    },
  },
  busybox: {
    tests: [...SHELL, 'features/isolation/isolation', 'documents/yarn', 'documents/bbt.', 'documents/subplot.'],
    prepare(bin) {
      const busybox = find('busybox');
      for (const name of execFileSync(busybox, ['--list'], { encoding: 'utf8' }).trim().split('\n'))
        symlinkSync(busybox, join(bin, name));
      return {};
    },
  },
  'not-linux': {
    tests: [...STEPS, 'features/server/', 'features/wrap/'],
    // cmdtest refuses --isolate there.
    flags: ['--testNamePattern=^(?!.*--isolate)'],
    prepare: () => ({
      env: {
        CMDTEST_LAUNCHER: 'portable',
        NODE_OPTIONS: `--require ${JSON.stringify(join(root, 'tests/support/as-macos.cjs'))}`,
      },
    }),
  },
};

function main(names) {
  const unknown = names.find((name) => !Object.hasOwn(SYSTEMS, name));
  if (unknown) stop(`unknown system ${unknown}; there are ${Object.keys(SYSTEMS).join(', ')}`);
  if (process.platform !== 'linux') stop(`it needs Linux, and this is ${process.platform}`);
  if (names.includes('old-bash')) oldBash();
  const failed = names.filter((name) => !passesOn(name));
  console.log(failed.length > 0 ? `\nFailed on: ${failed.join(', ')}` : `\nPassed on: ${names.join(', ')}`);
  process.exitCode = failed.length > 0 ? 1 : 0;
}

function passesOn(name) {
  console.log(`\n== ${name}`);
  const bin = mkdtempSync(join(tmpdir(), 'cmdtest-system-'));
  try {
    chmodSync(bin, 0o755);
    const { sh, env } = SYSTEMS[name].prepare(bin);
    const vitest = [
      join(root, 'node_modules/.bin/vitest'),
      'run',
      ...(SYSTEMS[name].flags ?? []),
      ...SYSTEMS[name].tests.map((path) => `tests/${path}`),
    ];
    const [program, ...args] = sh ? withSh(sh, bin, vitest) : vitest;
    // `npm test` has covered the second launcher.
    const variables = { ...process.env, CMDTEST_ALL_LAUNCHERS: '', PATH: `${bin}:${process.env.PATH}`, ...env };
    const { status, error } = spawnSync(program, args, { cwd: root, env: variables, stdio: 'inherit' });
    if (error) console.error(`cannot run ${program}: ${error.message}`);
    return status === 0;
  } finally {
    rmSync(bin, { recursive: true });
  }
}

/** Runs a command in a private mount namespace, where `/bin/sh` is `shell`. Nothing outside it sees the change. */
function withSh(shell, bin, command) {
  const usual = realpathSync('/bin/sh');
  // The mount also hides the file that `/bin/sh` links to, and some tests ask for `dash` by name.
  if (basename(usual) === 'dash') copyFileSync(usual, join(bin, 'dash'));
  const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
  const script = 'mount --bind "$0" "$1" && shift && exec "$@"';
  return ['unshare', ...asRoot, '--mount', '--propagation=private', 'sh', '-c', script, shell, usual, ...command];
}

function oldBash() {
  const { OLD_BASH: path } = process.env;
  const major = path && spawnSync(path, ['-c', 'echo $BASH_VERSINFO'], { encoding: 'utf8' }).stdout;
  if (!(Number.parseInt(major) < 5))
    stop(
      'set OLD_BASH to a bash before version 5; `micromamba create -p DIR -c conda-forge bash=4.4` makes DIR/bin/bash',
    );
  return find(path);
}

function find(program) {
  const path = spawnSync('sh', ['-c', 'command -v "$0"', program], { encoding: 'utf8' }).stdout.trim();
  return path ? realpathSync(path) : stop(`it needs ${program}, which is not on PATH`);
}

function stop(message) {
  throw new Error(message);
}

try {
  main(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SYSTEMS));
} catch (error) {
  console.error(`test:systems: ${error.message}`);
  process.exitCode = 2;
}
