import type { Test } from '../../suite/plan.ts';
import type { Listener } from '../events.ts';
import { jobsOf } from './constraints.ts';

/** How many tests may run at once: the most that a suite asks for, if that many files can be open. */
export async function mostJobs(tests: readonly Test[], autoJobs: number, emit: Listener): Promise<number> {
  const asked = tests.reduce((most, { suite }) => Math.max(most, jobsOf(suite, autoJobs)), 1);
  const wanted = Math.min(asked, tests.length);
  if (wanted <= 1) return 1;
  const { jobs, limit } = await (await import('../../process/open-files.ts')).jobsThatFit();
  if (jobs >= wanted) return wanted;
  const message = `running ${jobs} tests at once, not ${wanted}: only ${limit} files can be open (raise it with ulimit -n)`;
  emit({ kind: 'warning', message });
  return jobs;
}
