import { jobsThatFit } from '../../process/open-files.ts';
import type { Suite, Test } from '../../suite/plan.ts';
import { AUTO_JOBS } from '../../suite/settings.ts';
import type { Listener } from '../results.ts';
import type { Prerequisites } from './prerequisites.ts';
import type { Gate } from './scheduler.ts';

/** Whether a suite's tests can ever overlap. */
export function runsInParallel({ settings }: Suite): boolean {
  return settings.jobs > 1 && !settings.serial && !settings.sharedDatadir;
}

function jobsOf({ settings }: Suite, autoJobs: number): number {
  return settings.jobs === AUTO_JOBS ? autoJobs : settings.jobs;
}

/** Which tests may start: those whose prerequisites are met, as far as --jobs, --serial and --lock allow. */
export class Constraints implements Gate<Test> {
  readonly #mostJobs: number;
  readonly #autoJobs: number;
  readonly #prerequisites: Pick<Prerequisites, 'areMet'>;
  readonly #running = new Set<Test>();
  readonly #busySuites = new Set<Suite>();
  readonly #heldLocks = new Set<string>();

  constructor(mostJobs: number, prerequisites: Pick<Prerequisites, 'areMet'>, autoJobs = mostJobs) {
    this.#autoJobs = autoJobs;
    this.#prerequisites = prerequisites;
    this.#mostJobs = mostJobs;
  }

  isFull(): boolean {
    for (const test of this.#running) if (!this.#hasRoomBeside(test)) return true;
    return false;
  }

  mayStart(test: Test): boolean {
    return (
      this.#hasRoomBeside(test) &&
      !this.#busySuites.has(test.suite) &&
      !test.settings.locks.some((lock) => this.#heldLocks.has(lock)) &&
      this.#prerequisites.areMet(test)
    );
  }

  started(test: Test): void {
    this.#running.add(test);
    if (!runsInParallel(test.suite)) this.#busySuites.add(test.suite);
    for (const lock of test.settings.locks) this.#heldLocks.add(lock);
  }

  finished(test: Test): void {
    this.#running.delete(test);
    this.#busySuites.delete(test.suite);
    for (const lock of test.settings.locks) this.#heldLocks.delete(lock);
  }

  /** Whether one more test is within the number that this one allows at once. */
  #hasRoomBeside({ settings, suite }: Test): boolean {
    return this.#running.size < (settings.serial ? 1 : Math.min(jobsOf(suite, this.#autoJobs), this.#mostJobs));
  }
}

/** How many tests may run at once: the most that a suite asks for, if that many files can be open. */
export async function mostJobs(tests: readonly Test[], autoJobs: number, emit: Listener): Promise<number> {
  const asked = tests.reduce((most, { suite }) => Math.max(most, jobsOf(suite, autoJobs)), 1);
  const wanted = Math.min(asked, tests.length);
  if (wanted <= 1) return 1;
  const { jobs, limit } = await jobsThatFit();
  if (jobs >= wanted) return wanted;
  const message = `running ${jobs} tests at once, not ${wanted}: only ${limit} files can be open (raise it with ulimit -n)`;
  emit({ kind: 'warning', message });
  return jobs;
}
