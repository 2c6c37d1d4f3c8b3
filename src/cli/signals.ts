import { constants } from 'node:os';
import { allowLongWork, deliverSignals, stopLongWork } from '../compare/long-work/stop.ts';
import { now } from '../process/deadline.ts';
import type { Run } from '../run/run.ts';
import type { Channel } from './channel.ts';
import { isUnderNohup } from './inherited.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** npm and npx pass on a signal that the terminal has sent us too, so a quick second one is the same one. */
const ECHO_MS = 1000;

/** Set while the keyboard is lent to a program. It ends that program. */
let endBorrower: (() => void) | undefined;

/** Until `use` settles, Ctrl-C and Ctrl-\ are not meant for us, and any other signal that stops the run calls `end`. */
export async function lendingKeyboard(use: Promise<unknown>, end: () => void): Promise<void> {
  endBorrower = end;
  try {
    await use;
    // A Ctrl-C that ended the program may not have been delivered to us yet.
    await deliverSignals();
  } finally {
    endBorrower = undefined;
  }
}

export function statusAfter(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Has `action` run when we exit, also for a signal that comes while no run is there to handle it. */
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
    if (endBorrower && (signal === 'SIGINT' || signal === 'SIGQUIT')) return;
    endBorrower?.();
    first ??= { signal, at: now() };
    stopLongWork();
    if (signal === 'SIGQUIT' || now() - first.at >= ECHO_MS) run.kill();
    else run.interrupt();
  };
  const abandon = (): void => run.abandon();
  for (const signal of SIGNALS) process.on(signal, stop);
  process.on('exit', abandon);
  stdout.onBreak = () => first ?? stop('SIGPIPE');

  // If this throws we are on the way out, and the exit listener cleans up.
  const result = await run.execute();
  await deliverSignals();
  allowLongWork();
  for (const signal of SIGNALS) process.off(signal, stop);
  process.off('exit', abandon);
  stdout.onBreak = undefined;
  return { result, signal: first?.signal };
}
