import { codeOf, reasonOf } from '../../files/errors.ts';
import { ignoredByGit } from '../../golden/git.ts';
import { changedThroughLinks } from '../../golden/links.ts';
import { shareAmongVariants } from '../../golden/variants.ts';
import type { Environment } from '../../process/launcher.ts';
import { UserError } from '../../text/user-error.ts';
import type { Listener } from '../events.ts';
import type { TestResult } from '../outcome.ts';
import { keepEmptyDirectories } from './placeholders.ts';
import { writtenBy } from './written.ts';

/** What can only be done or told once all of a run's golden files are written. It happens just before the summary. */
export class AfterAccept {
  /** Whether a test that passed no longer has the files that it passed with. */
  hasFailed = false;
  readonly #results: TestResult[] = [];
  readonly #next: Listener;
  readonly #env: Environment;
  readonly #acceptsAtEnd: boolean;

  constructor(next: Listener, env: Environment, acceptsAtEnd: boolean) {
    this.#next = next;
    this.#env = env;
    this.#acceptsAtEnd = acceptsAtEnd;
  }

  readonly listener: Listener = (event) => {
    // A suite that was made from a document is temporary.
    if (event.kind === 'test-result' && event.result.test.document === undefined) this.#results.push(event.result);
    if (event.kind !== 'run-finished') return this.#next(event);
    const failures = event.summary.failures + this.#finish();
    this.#next({ ...event, summary: { ...event.summary, failures } });
  };

  /** Returns the number of failures that it reported. */
  #finish(): number {
    const results = this.#results;
    let written = results.flatMap(writtenBy);
    let failures = 0;
    this.#step(() => void (written = shareAmongVariants(written)));
    for (const result of results) this.#step(() => keepEmptyDirectories(result));
    if (written.length === 0) return 0;
    this.#step(() => {
      const changes = changedThroughLinks(written, results, this.#acceptsAtEnd);
      for (const { message, outdates } of changes) if (!outdates) this.#warn(message);
      for (const suite of new Set(changes.flatMap(({ outdates }) => outdates?.suite ?? []))) {
        const faults = changes
          .filter(({ outdates }) => outdates?.suite === suite)
          .map(({ message }) => ({ kind: 'fault', message }) as const);
        this.#next({ kind: 'suite-result', result: { suite, failures: faults, timings: [], workArea: undefined } });
        failures++;
      }
    });
    this.#step(() => ignoredByGit(written, this.#env).forEach(this.#warn));
    this.hasFailed = failures > 0;
    return failures;
  }

  /** The golden files are sound without these steps, so trouble in one is only a warning. */
  #step(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof UserError) this.#warn(error.message);
      else if (codeOf(error) !== undefined) this.#warn(`cannot check the accepted files: ${reasonOf(error)}`);
      else throw error;
    }
  }

  readonly #warn = (message: string): void => this.#next({ kind: 'warning', message });
}
