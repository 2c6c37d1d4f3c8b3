import { visibleLine } from '../../text/visible.ts';
import type { Reporter } from '../events.ts';
import type { Output } from '../output.ts';

/** Prints each warning once. */
export function warningReporter(output: Output, program: string): Reporter {
  const given = new Set<string>();
  return (event) => {
    if (event.kind !== 'warning' || given.has(event.message)) return;
    given.add(event.message);
    output.write(`${program}: warning: ${visibleLine(event.message)}\n`);
  };
}
