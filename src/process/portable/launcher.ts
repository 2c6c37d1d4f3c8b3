import { constants } from 'node:os';
import { execa } from 'execa';
import { codeOf } from '../../files/errors.ts';
import type { Child, Exit, Launch, Launcher } from '../launcher.ts';
import { Fifos } from './fifos.ts';

/** Needs nothing but Node and `mkfifo`. */
export function portableLauncher(scratch: () => string): Launcher {
  const fifos = new Fifos(scratch);
  return { name: 'portable', openPipe: (reader) => fifos.open(reader), spawn, signalGroup };
}

function spawn({ file, argv, env, cwd, stdio }: Launch): Child {
  const subprocess = execa(file, argv.slice(1), {
    argv0: argv[0],
    cwd,
    env: { ...env.shared, ...env.own },
    extendEnv: false,
    // execa takes any descriptor, though its types know only the lowest.
    stdio: stdio as readonly [0, 1, 2],
    detached: true,
    cleanup: false,
    buffer: false,
    reject: false,
  });
  const exit = subprocess.then(({ exitCode, signal, code }): Exit => {
    if (signal !== undefined) return { kind: 'exited', code: -constants.signals[signal] };
    return exitCode === undefined ? { kind: 'refused', error: code ?? 'EINVAL' } : { kind: 'exited', code: exitCode };
  });
  return { pid: subprocess.pid, exit };
}

function signalGroup(group: number, signal: number): boolean {
  try {
    return process.kill(-group, signal);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
