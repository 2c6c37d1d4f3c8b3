import type { Timing } from '../../run/outcome.ts';
import { visibleLine } from '../../text/visible.ts';
import type { Reporter } from '../events.ts';
import type { Output } from '../output.ts';

/** `--timings`, laid out as the original cmdtest does. */
export function timingsReporter(output: Output): Reporter {
  const onceHooks: Timing[] = [];
  const sections: string[] = [];

  return (event) => {
    if (event.kind === 'suite-result') onceHooks.push(...(event.suite.timings ?? []));
    else if (event.kind === 'test-result') {
      const { name, durationMs, timings = [] } = event.test;
      sections.push(section(name, durationMs, timings));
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
