import type { Listener } from '../../run/events.ts';
import { visibleLine } from '../../text/visible.ts';
import { describeStrays } from '../describe.ts';
import { namerFor } from '../names.ts';
import type { Output } from '../output.ts';

/** Prints each warning once. */
export function warningReporter(output: Output, program: string): Listener {
  const given = new Set<string>();
  let nameOf = namerFor([]);
  const warn = (message: string): void => {
    if (!given.has(message)) output.write(`${program}: warning: ${visibleLine(message)}\n`);
    given.add(message);
  };
  return (event) => {
    if (event.kind === 'run-started') nameOf = namerFor(event.tests);
    else if (event.kind === 'warning') warn(event.message);
    else if (event.kind === 'strays-killed') warn(`${nameOf(event.owner)}: ${describeStrays(event.strays)}`);
  };
}
