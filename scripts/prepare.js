// npm runs this after `npm ci`, before `npm pack`, and in its own clone when it installs from a git URL.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

if (!(await canBundle())) installBuildTools();
run(process.execPath, ['scripts/build.js']);

/** Tries the bundler out: its native part is an optional dependency, so the package can be there and still not work. */
async function canBundle() {
  try {
    await import('rolldown');
    return true;
  } catch {
    return false;
  }
}

/** The -g, --prefix and --omit of the user's own command reach here through the environment, so each is overridden. */
function installBuildTools() {
  const here = ['--global=false', '--location=project', '--prefix', '.'];
  const everything = ['--include=dev', '--include=optional'];
  // With scripts on, this install would run `prepare` again.
  run('npm', ['ci', ...here, ...everything, '--ignore-scripts', '--no-audit', '--no-fund']);
}

/** Prints to standard error only, because callers of `npm pack` read the tarball's name from standard output. */
function run(program, args) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`prepare: cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
