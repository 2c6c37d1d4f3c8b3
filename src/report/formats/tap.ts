import { visibleLine } from '../../text/visible.ts';
import { summaryLine, type Description } from '../describe.ts';
import type { Format, TestRecord } from '../events.ts';
import { failuresLine, failureText, statusLine } from '../failure-text.ts';

/** TAP 13. The plan comes last, because each failed `teardown-once` adds a test point. */
export const tapReport: Format = (output) => {
  let points = 0;
  const print = (...lines: string[]): void => output.write(`${lines.join('\n')}\n`);
  const point = (ok: boolean, name: string): string => `${ok ? 'ok' : 'not ok'} ${++points} - ${escaped(name)}`;

  const linesOf = (test: TestRecord): string[] => {
    const { name, status, reason, failures } = test;
    const because = reason ? ` ${withoutDirective(visibleLine(reason))}` : '';
    switch (status) {
      case 'passed':
        return [point(true, name)];
      case 'accepted':
      case 'flaky':
        return [point(true, name), ...diagnostics(failures), `# ${statusLine(test)}`];
      case 'skipped':
        return [`${withoutHash(point(true, name))} # SKIP${because}`];
      case 'xfailed':
        return [`${withoutHash(point(false, name))} # TODO${because}`, ...diagnostics(failures)];
      case 'failed':
        return [point(false, name), ...diagnostics(failures)];
      case 'not-run':
        // The test is in the plan but has no test point. That fails the run without adding a failure, whereas a SKIP
        // would count as a pass.
        return [`# not run: ${visibleLine(name)}`];
    }
  };

  return (event) => {
    if (event.kind === 'run-started') print('TAP version 13');
    else if ('message' in event) print(`# ${event.kind}: ${visibleLine(event.message)}`);
    else if (event.kind === 'test-result') print(...linesOf(event.test));
    else if (event.kind === 'suite-result' && event.suite.failures.length > 0) {
      print(point(false, `${event.suite.id} (teardown-once)`), ...diagnostics(event.suite.failures));
    } else if (event.kind === 'run-finished') {
      const planned = points + event.summary.notRun;
      print(`# ${summaryLine(event.summary)}`, planned === 0 ? '1..0 # SKIP no tests to run' : `1..${planned}`);
    }
  };
};

/**
 * The failures as YAML, in the subset that prove(1) reads. prove takes a literal block's indentation from its first
 * line, and ends the block at any line with less. So empty lines are indented too.
 */
function diagnostics(failures: readonly Description[]): string[] {
  if (failures.length === 0) return [];
  const details = failures.map(failureText).join('\n').trimStart().split('\n');
  return [
    '  ---',
    `  message: ${JSON.stringify(failuresLine(failures))}`,
    '  details: |',
    ...details.map((line) => `    ${escapeControlLines(line)}`),
    '  ...',
  ];
}

/** Automake obeys `Bail out!` at any indentation, and Meson ends the block at any line that starts with `...`. */
function escapeControlLines(line: string): string {
  return line.replace(/^(\s*)Bail out!/, '$1Bail out\\x21').replace(/^(\s*)\.\.\./, '$1\\x2e..');
}

/** A bare `#` in a name could start a directive, and turn a failure into a TODO. */
function escaped(name: string): string {
  return withoutDirective(visibleLine(name).replaceAll('\\', '\\\\')).replaceAll('#', '\\#');
}

/** Meson does not understand `\#`, and would obey a directive that follows it. */
function withoutDirective(text: string): string {
  return text.replace(/#(?=\s*(skip|todo))/gi, '\\x23');
}

/** Meson looks for a directive only at the first `#` of a line. */
function withoutHash(point: string): string {
  return point.replaceAll('\\#', '\\x23');
}
