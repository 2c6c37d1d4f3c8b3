// How signals and a closed standard output stop a run.
import { constants } from 'node:os';
import { allowLongWork, deliverSignals, stopLongWork } from '../compare/long-work/stop.ts';
import { now } from '../process/deadline.ts';
import type { Run } from '../run/run.ts';
import type { Channel } from './channel.ts';
import { isUnderNohup } from './inherited.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** npm and npx forward a signal that the terminal has also sent to us, so a second one this soon is a duplicate. */
const DUPLICATE_SIGNAL_MS = 1000;

/** Set while an interactive program has the keyboard. Calling it ends that program. */
let endForegroundProgram: (() => void) | undefined;

/**
 * Lets an interactive program have the keyboard until `use` settles. Meanwhile Ctrl-C and Ctrl-\ are meant for that
 * program, and we ignore them. Any other signal that stops the run calls `end`.
 */
export async function whileInForeground(use: Promise<unknown>, end: () => void): Promise<void> {
  endForegroundProgram = end;
  try {
    await use;
    // A Ctrl-C that ended the program may not have been delivered to us yet.
    await deliverSignals();
  } finally {
    endForegroundProgram = undefined;
  }
}

export function statusAfter(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/**
 * Runs `action` when the process exits, even if the cause is a signal that arrives while no run is handling signals.
 */
export function cleanUpAtExit(action: () => void): void {
  process.on('exit', action);
  for (const signal of SIGNALS)
    process.on(signal, () => process.listenerCount(signal) === 1 && process.exit(statusAfter(signal)));
}

/** Executes a run, and stops it on a signal or when our output is closed. Returns the signal, if there was one. */
export async function executeStoppably<T>(
  run: Pick<Run, 'interrupt' | 'kill' | 'abandon'> & { execute(): Promise<T> },
  stdout: Channel,
): Promise<{ result: T; signal: NodeJS.Signals | undefined }> {
  let first: { signal: NodeJS.Signals; at: number } | undefined;
  const stop = (signal: NodeJS.Signals): void => {
    if (signal === 'SIGHUP' && isUnderNohup()) return;
    if (endForegroundProgram && (signal === 'SIGINT' || signal === 'SIGQUIT')) return;
    endForegroundProgram?.();
    first ??= { signal, at: now() };
    stopLongWork();
    if (signal === 'SIGQUIT' || now() - first.at >= DUPLICATE_SIGNAL_MS) run.kill();
    else run.interrupt();
  };
  const abandon = (): void => run.abandon();
  for (const signal of SIGNALS) process.on(signal, stop);
  process.on('exit', abandon);
  stdout.onBreak = () => first ?? stop('SIGPIPE');

  // If this throws, the process is about to exit, and the exit listener cleans up.
  const result = await run.execute();
  await deliverSignals();
  allowLongWork();
  for (const signal of SIGNALS) process.off(signal, stop);
  process.off('exit', abandon);
  stdout.onBreak = undefined;
  return { result, signal: first?.signal };
}
