import type { Listener } from '../../run/events.ts';
import type { Timing } from '../../run/outcome.ts';
import { visibleLine } from '../../text/visible.ts';
import { namerFor } from '../names.ts';
import type { Output } from '../output.ts';

/** `--timings`, laid out as the original cmdtest does. */
export function timingsReporter(output: Output): Listener {
  const onceHooks: Timing[] = [];
  const sections: string[] = [];
  let nameOf = namerFor([]);
  return (event) => {
    if (event.kind === 'run-started') nameOf = namerFor(event.tests);
    else if (event.kind === 'suite-result') onceHooks.push(...event.result.timings);
    else if (event.kind === 'test-result') {
      const { test, durationMs, timings } = event.result;
      sections.push(section(nameOf(test), durationMs, timings));
    } else if (event.kind === 'run-finished') {
      output.write(
        `Timings (in seconds):\n${section('whole test suite', event.durationMs, onceHooks)}${sections.join('')}`,
      );
    }
  };
}

function section(title: string, durationMs: number, timings: readonly Timing[]): string {
  const rows = timings
    .toSorted((left, right) => left.durationMs - right.durationMs)
    .map((timing) => `    ${seconds(timing.durationMs).padStart(4)} ${visibleLine(timing.script)}\n`);
  return `  ${visibleLine(title)}: ${seconds(durationMs)} s\n${rows.join('')}`;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(1);
}
