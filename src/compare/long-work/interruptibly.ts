import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { UserError } from '../../text/user-error.ts';
import { isTimeout, runWithTimeout } from '../time-limit.ts';
import { loadJob, restoreBuffer, type JobResult, type Job, type JobName } from './jobs.ts';
import { deliverSignals, longWork } from './stop.ts';

/** How long a job may block the main thread, which delays signals, timeouts and other tests' output. */
const SLICE_MS = 300;
/** With more input than this, a first try on the main thread would mostly be wasted. */
const LARGE = { json: 2e6, yaml: 1e5, 'json-mask': 1e6, 'yaml-mask': 5e4, 'own-mask': 2e6, pattern: 2e5, replace: 8e6 };

/** One worker is kept for the next job, because its code is already compiled. */
let idle: Worker | undefined;

/**
 * Runs a job so that a signal can stop it. Most jobs finish sooner than a worker could start, so a job is first tried
 * on the main thread with a short time limit.
 */
export async function interruptibly<Name extends JobName>(
  name: Name,
  ...args: Parameters<Job<Name>>
): Promise<ReturnType<Job<Name>>> {
  type Result = ReturnType<Job<Name>>;
  const size = (args as unknown[]).reduce<number>((sum, arg) => sum + (Buffer.isBuffer(arg) ? arg.length : 0), 0);
  await throwIfStopped();
  if (size <= LARGE[name]) {
    const job = await loadJob(name);
    try {
      return runWithTimeout(() => job(...args), SLICE_MS) as Result;
    } catch (error) {
      // A stack overflow is retried too, because the worker has a larger stack.
      if (!isTimeout(error) && !(error instanceof RangeError)) throw error;
    }
  }
  const answer = await inThread(name, args);
  if ('error' in answer) throw new UserError(answer.error);
  return restoreBuffer(answer.value) as Result;
}

async function throwIfStopped(): Promise<void> {
  await deliverSignals();
  if (longWork.stopped) throw new UserError('interrupted');
}

async function inThread(name: JobName, args: readonly unknown[]): Promise<JobResult> {
  // Loading this takes milliseconds, which most runs can save.
  const threads = await import('node:worker_threads');
  await throwIfStopped();
  const worker =
    idle ?? new threads.Worker(join(import.meta.dirname, 'worker.cjs'), { resourceLimits: { stackSizeMb: 8 } });
  idle = undefined;
  const stop = (): void => void worker.terminate();
  longWork.running.add(stop);
  try {
    return await new Promise<JobResult>((resolve, reject) => {
      worker.on('message', (answer: JobResult) => {
        if (idle || longWork.stopped) stop();
        else idle = worker;
        resolve(answer);
      });
      worker.on('exit', () => resolve({ error: 'interrupted' }));
      worker.on('error', (error: NodeJS.ErrnoException) => {
        if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') reject(error);
        else resolve({ error: 'the output is too large to compare in the memory that Node.js allows' });
      });
      worker.ref();
      worker.postMessage({ name, args });
    });
  } finally {
    longWork.running.delete(stop);
    for (const event of ['message', 'exit', 'error']) worker.removeAllListeners(event);
    worker.unref();
  }
}
