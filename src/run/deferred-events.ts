import type { Listener, RunEvent } from './events.ts';

/**
 * A speed shortcut: the news that a test has started or passed waits for the next turn of the event loop. By then the
 * next script has been launched, so reports do their work beside a running script instead of between two. It changes
 * neither what runs nor the order of events, and any other event goes out at once.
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
