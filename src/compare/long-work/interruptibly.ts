import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { UserError } from '../../text/user-error.ts';
import { isOverrun, runWatched } from '../time-limit.ts';
import { loadJob, revived, type Answer, type Job, type JobName } from './jobs.ts';
import { deliverSignals, longWork } from './stop.ts';

/** How long a job may keep the main thread from signals, timeouts and other tests' output. */
const SLICE_MS = 300;
/** With more input than this, a first try on the main thread would mostly be wasted. */
const LARGE = { json: 2e6, yaml: 1e5, 'json-mask': 1e6, 'yaml-mask': 5e4, pattern: 2e5, replace: 8e6 };

/** A thread that has done a job has its code compiled, so one is kept for the next. */
let idle: Worker | undefined;

/** Does a job so that a signal can stop it. Most are done sooner than a thread could start, so they are tried here first. */
export async function interruptibly<Name extends JobName>(
  name: Name,
  ...args: Parameters<Job<Name>>
): Promise<ReturnType<Job<Name>>> {
  type Result = ReturnType<Job<Name>>;
  const size = (args as unknown[]).reduce<number>((sum, arg) => sum + (Buffer.isBuffer(arg) ? arg.length : 0), 0);
  await goOn();
  if (size <= LARGE[name]) {
    const job = await loadJob(name);
    try {
      return runWatched(() => job(...args), SLICE_MS) as Result;
    } catch (error) {
      // A thread also has a larger stack.
      if (!isOverrun(error) && !(error instanceof RangeError)) throw error;
    }
  }
  const answer = await inThread(name, args);
  if ('refusal' in answer) throw new UserError(answer.refusal);
  return revived(answer.value) as Result;
}

async function goOn(): Promise<void> {
  await deliverSignals();
  if (longWork.stopped) throw new UserError('interrupted');
}

async function inThread(name: JobName, args: readonly unknown[]): Promise<Answer> {
  const { Worker } = await import('node:worker_threads');
  await goOn();
  const worker = idle ?? new Worker(join(import.meta.dirname, 'worker.cjs'), { resourceLimits: { stackSizeMb: 8 } });
  idle = undefined;
  const stop = (): void => void worker.terminate();
  longWork.running.add(stop);
  try {
    return await new Promise<Answer>((resolve, reject) => {
      worker.on('message', (answer: Answer) => {
        if (idle || longWork.stopped) stop();
        else idle = worker;
        resolve(answer);
      });
      worker.on('exit', () => resolve({ refusal: 'interrupted' }));
      worker.on('error', (error: NodeJS.ErrnoException) => {
        if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') reject(error);
        else resolve({ refusal: 'the output is too large to compare in the memory that Node.js allows' });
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
