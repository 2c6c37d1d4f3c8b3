import { spawn as spawnProcess, type ChildProcess } from 'node:child_process';
import { closeSync, openSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import { codeOf } from '../../files/errors.ts';
import { encodeText, hasRawBytes } from '../../text/bytes.ts';
import type { Child, Environment, Exit, Launch, Launcher } from '../launcher.ts';
import { Fifos } from './fifos.ts';

/** The fallback launcher, which needs only Node and `mkfifo`. */
export function portableLauncher(scratch: () => string): Launcher {
  const fifos = new Fifos(scratch);
  /** The pipes that no process has been given yet, by write descriptor. `spawn` sets the callback for their EOF. */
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
      // A dying process closes its pipes before Node can reap it, so EOF is the moment to read its fatal signal.
      for (const claim of claims) claim.onEnd = () => (signal ??= child.pid && fatalSignalOf(child.pid));
      return child;
    },
    signalGroup,
  };
}

/**
 * This avoids execa: loading it makes every fork slower, and its overhead on each call is as long as a small script
 * takes.
 */
function spawn(launch: Launch, seenSignal: () => number | undefined): Child {
  const { cwd, stdio } = launch;
  const env = { ...launch.env.shared, ...launch.env.own };
  const { file, argv } = withRawVariables(launch, env);
  // Node passes on its own NODE_V8_COVERAGE unless the environment has that key.
  const exactEnv = { NODE_V8_COVERAGE: undefined, ...env };
  let child: ChildProcess;
  try {
    child = spawnProcess(file, argv.slice(1), {
      argv0: argv[0],
      cwd,
      env: exactEnv,
      stdio: [...stdio],
      detached: true,
    });
  } catch (error) {
    // Node throws some spawn errors, and emits the others as events.
    return { pid: undefined, exit: Promise.resolve(spawnFailure(error)) };
  }
  const exit = new Promise<Exit>((resolve) => {
    child.on('error', (error) => resolve(spawnFailure(error)));
    child.on('exit', (code, name) => {
      const signal = name ? constants.signals[name] : code ? undefined : seenSignal();
      resolve({ kind: 'exited', code: signal ? -signal : (code ?? 0) });
    });
  });
  return { pid: child.pid, exit };
}

function spawnFailure(error: unknown): Exit {
  return { kind: 'refused', error: codeOf(error) ?? 'EINVAL' };
}

function signalGroup(group: number, signal: number): boolean {
  try {
    return process.kill(-group, signal);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

const EXIT_CODE_FIELD = 52;
/** Large enough for the 52 numbers and the name in /proc/PID/stat. */
const statBuffer = Buffer.allocUnsafeSlow(2048);

/**
 * The signal that is killing a child that has not been reaped yet, if any; see proc(5). This is needed because Node has
 * no names for the real-time signals, and reports death by one as exit code 0.
 */
function fatalSignalOf(pid: number): number | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${pid}/stat`, 'r');
    const text = statBuffer.toString('latin1', 0, readSync(fd, statBuffer, 0, statBuffer.length, 0));
    const [state, parent, ...rest] = text.slice(text.lastIndexOf(')') + 2).split(' ');
    if (Number(parent) !== process.pid || state === 'T' || state === 't') return undefined;
    return Number(rest[EXIT_CODE_FIELD - 5]) & 0x7f || undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Node can only pass UTF-8 in the environment. If a value isn't UTF-8, a shell sets it and then execs the program. */
function withRawVariables(launch: Launch, env: Environment): Pick<Launch, 'file' | 'argv'> {
  if (!hasRawBytes(Object.values(env).join('='))) return launch;
  const raw = Object.entries(env).filter(([name, value]) => hasRawBytes(value) && /^[A-Za-z_]\w*$/.test(name));
  if (raw.length === 0) return launch;
  const octal = (text: string): string => Array.from(encodeText(text), (byte) => `\\${byte.toString(8)}`).join('');
  // The x stops the command substitution from stripping final newlines.
  const lines = raw.map(([name, value]) => `${name}=$(printf '${octal(value)}x'); ${name}=\${${name}%x}\n`);
  return {
    file: '/bin/sh',
    argv: ['sh', '-c', `${lines.join('')}exec "$@"`, 'sh', launch.file, ...launch.argv.slice(1)],
  };
}
