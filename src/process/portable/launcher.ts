import { spawn as spawnProcess, type ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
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

/** Not with execa: loading it makes every fork slower, and its work on each call costs as much as a small script. */
function spawn(launch: Launch, seenSignal: () => number | undefined): Child {
  const { cwd, stdio } = launch;
  const env = { ...launch.env.shared, ...launch.env.own };
  const { file, argv } = withRawVariables(launch, env);
  let child: ChildProcess;
  try {
    child = spawnProcess(file, argv.slice(1), { argv0: argv[0], cwd, env, stdio: [...stdio], detached: true });
  } catch (error) {
    // Node throws some refusals, and emits the others.
    return { pid: undefined, exit: Promise.resolve(refusal(error)) };
  }
  const exit = new Promise<Exit>((resolve) => {
    child.on('error', (error) => resolve(refusal(error)));
    child.on('exit', (code, name) => {
      const signal = name ? constants.signals[name] : code ? undefined : seenSignal();
      resolve({ kind: 'exited', code: signal ? -signal : (code ?? 0) });
    });
  });
  return { pid: child.pid, exit };
}

function refusal(error: unknown): Exit {
  return { kind: 'refused', error: codeOf(error) ?? 'EINVAL' };
}

function signalGroup(group: number, signal: number): boolean {
  try {
    return process.kill(-group, signal);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
