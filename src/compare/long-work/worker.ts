import { parentPort, workerData } from 'node:worker_threads';
import { UserError } from '../../text/user-error.ts';
import { loadJob, revived, type Answer, type JobName } from './jobs.ts';

void answer(workerData as { name: JobName; args: unknown[] }).then((message) => parentPort?.postMessage(message));

async function answer({ name, args }: { name: JobName; args: unknown[] }): Promise<Answer> {
  try {
    return { value: (await loadJob(name))(...args.map(revived)) };
  } catch (error) {
    if (error instanceof UserError) return { refusal: error.message };
    throw error;
  }
}
