import type { Suite, Test } from '../suite/plan.ts';
import type { Listener, RunEvent } from './results.ts';

/** Holds events back until those before them in a serial run have gone out. A suite's come after its last test's. */
export class InOrder {
  readonly #sequence: (Test | Suite)[] = [];
  readonly #waiting = new Map<Test | Suite, readonly RunEvent[]>();
  readonly #emit: Listener;
  #next = 0;

  constructor(tests: readonly Test[], emit: Listener) {
    const lastOf = new Map(tests.map((test) => [test.suite, test]));
    for (const test of tests) {
      this.#sequence.push(test);
      if (lastOf.get(test.suite) === test) this.#sequence.push(test.suite);
    }
    this.#emit = emit;
  }

  settle(owner: Test | Suite, events: readonly RunEvent[]): void {
    this.#waiting.set(owner, events);
    for (let head = this.#sequence[this.#next]; head && this.#waiting.has(head); head = this.#sequence[++this.#next]) {
      for (const event of this.#waiting.get(head) ?? []) this.#emit(event);
      this.#waiting.delete(head);
    }
  }
}

/**
 * A speed shortcut: the events that a test has started or passed wait for the next turn of the event loop. By then the
 * next script has been launched, so reports do their work while a script runs and not between two. Any other event is
 * sent at once, after those that were waiting.
 */
export function withDeferredEvents(listener: Listener): Listener {
  const held: RunEvent[] = [];
  const flush = (): void => {
    for (const event of held.splice(0)) listener(event);
  };
  return (event) => {
    const isFirst = held.push(event) === 1;
    if (!canWait(event)) flush();
    else if (isFirst) setImmediate(flush);
  };
}

function canWait(event: RunEvent): boolean {
  if (event.kind === 'test-started') return true;
  return (event.kind === 'test-ended' || event.kind === 'test-result') && event.result.outcome.status === 'passed';
}
