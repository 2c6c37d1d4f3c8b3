import { constants } from 'node:os';
import { execa } from 'execa';
import { codeOf } from '../../files/errors.ts';
import type { Child, Exit, Launch, Launcher } from '../launcher.ts';
import { fatalSignalOf } from './fatal-signal.ts';
import { Fifos } from './fifos.ts';
import { withRawVariables } from './raw-variables.ts';

/** Needs nothing but Node and `mkfifo`. */
export function portableLauncher(scratch: () => string): Launcher {
  const fifos = new Fifos(scratch);
  /** For each pipe that no process has been given yet, what to do when its writers have gone. */
  const unclaimed = new Map<number, { onEnd?: () => void }>();
  return {
    name: 'portable',
    openPipe(reader, path) {
      const claim: { onEnd?: () => void } = {};
      const pipe = fifos.open(
        { data: (chunk) => reader.data(chunk), end: () => (claim.onEnd?.(), reader.end()) },
        path,
      );
      unclaimed.set(pipe.writeFd, claim);
      return pipe;
    },
    spawn(launch) {
      const claims = launch.stdio.flatMap((fd) => unclaimed.get(fd) ?? []);
      unclaimed.clear();
      let signal: number | undefined;
      const child = spawn(launch, () => signal);
      // A dying process closes its pipes before Node can wait for it, so that is the moment to look.
      for (const claim of claims) claim.onEnd = () => (signal ??= child.pid && fatalSignalOf(child.pid));
      return child;
    },
    signalGroup,
  };
}

function spawn(launch: Launch, seenSignal: () => number | undefined): Child {
  const { cwd, stdio } = launch;
  const env = { ...launch.env.shared, ...launch.env.own };
  const { file, argv } = withRawVariables(launch, env);
  const subprocess = execa(file, argv.slice(1), {
    argv0: argv[0],
    cwd,
    env,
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
    const unnamed = exitCode === 0 && seenSignal();
    if (unnamed) return { kind: 'exited', code: -unnamed };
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
