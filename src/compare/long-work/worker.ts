import { parentPort } from 'node:worker_threads';
import { UserError } from '../../text/user-error.ts';
import { loadJob, restoreBuffer, type JobResult, type JobName } from './jobs.ts';

// The YAML library reads a variable for each token, and the real environment is slow to read.
process.env = {};

parentPort?.on('message', (task: { name: JobName; args: unknown[] }) => {
  void answer(task).then((message) => parentPort?.postMessage(message));
});

async function answer({ name, args }: { name: JobName; args: unknown[] }): Promise<JobResult> {
  try {
    return { value: (await loadJob(name))(...args.map(restoreBuffer)) };
  } catch (error) {
    if (error instanceof UserError) return { error: error.message };
    throw error;
  }
}
