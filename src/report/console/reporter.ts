import type { Listener, RunEvent, SuiteResult } from '../../run/events.ts';
import type { Failure, Outcome, TestResult } from '../../run/outcome.ts';
import type { Summary } from '../../run/summary.ts';
import { diffPath, type Suite, type Test } from '../../suite/plan.ts';
import { formatElapsed } from '../../text/units.ts';
import { visibleLine } from '../../text/visible.ts';
import { describe, summaryLine } from '../describe.ts';
import type { Commands } from '../commands.ts';
import { namerFor, type Namer } from '../names.ts';
import type { Output } from '../output.ts';
import { failureLines, type Verbosity } from './failure-lines.ts';
import type { Palette } from './palette.ts';

export interface ConsoleOptions {
  readonly palette: Palette;
  readonly verbosity: Verbosity;
  readonly commands: Commands;
}

/** The report that people read: failures as they come, then how to go on, then the summary. */
export function consoleReporter(output: Output, options: ConsoleOptions): Listener {
  const report = new ConsoleReport(output, options);
  return (event) => report.take(event);
}

class ConsoleReport {
  readonly #output: Output;
  readonly #options: ConsoleOptions;
  readonly #failedSuites = new Set<Suite>();
  readonly #failed: Test[] = [];
  readonly #acceptable: Test[] = [];
  readonly #workAreas = new Set<string>();
  #nameOf: Namer = namerFor([]);

  constructor(output: Output, options: ConsoleOptions) {
    this.#output = output;
    this.#options = options;
  }

  take(event: RunEvent): void {
    if (event.kind === 'run-started') {
      this.#nameOf = namerFor(event.tests);
      if (this.#options.verbosity === 'verbose' && event.launcher) this.#print([`launcher: ${event.launcher}`]);
    } else if (event.kind === 'test-result') this.#showTest(event.result);
    else if (event.kind === 'suite-result') this.#showSuite(event.result);
    else if (event.kind === 'run-finished') this.#showEnd(event.summary);
  }

  #showTest({ test, outcome, durationMs, workArea }: TestResult): void {
    const { palette, verbosity } = this.#options;
    if (outcome.status === 'passed' && verbosity !== 'verbose') return;
    const name = visibleLine(this.#nameOf(test));
    if (verbosity === 'verbose')
      this.#print([`${outcome.status}: ${name} ${palette.faint(`(${formatElapsed(durationMs)})`)}`]);
    if (workArea !== undefined) this.#workAreas.add(workArea);
    if (outcome.status === 'failed') {
      this.#failed.push(test);
      if (outcome.hasEvidence) this.#acceptable.push(test);
      for (const failure of outcome.failures) this.#showFailure(test, failure, outcome);
    }
    if (verbosity === 'quiet') return;
    if (outcome.status === 'accepted')
      this.#print(outcome.parts.map((part) => `${palette.good('ACCEPT:')} ${name}: ${part}`));
    if (outcome.status === 'flaky')
      this.#print([`${palette.notable('FLAKY:')} ${name}: passed on try ${outcome.tries}`]);
    if (outcome.status === 'xfailed')
      this.#print([`${palette.notable('XFAIL:')} ${name}: ${visibleLine(outcome.reason || 'failed, as expected')}`]);
    if (outcome.status === 'skipped')
      this.#print([`${palette.notable('SKIP:')} ${name}: ${visibleLine(outcome.reason)}`]);
  }

  #showFailure(test: Test, failure: Failure, { hasEvidence, reviewed }: Outcome & { status: 'failed' }): void {
    if (failure.kind === 'suite') {
      if (!this.#failedSuites.has(test.suite))
        this.#print(failureLines(test.suite.id, describe(failure), this.#options));
      this.#failedSuites.add(test.suite);
      return;
    }
    const wholeDiff = hasEvidence && failure.kind === 'output' ? diffPath(test.golden[failure.part]) : undefined;
    const options = reviewed ? { ...this.#options, verbosity: 'quiet' as const } : this.#options;
    this.#print(failureLines(this.#nameOf(test), describe(failure), options, wholeDiff));
  }

  #showSuite({ suite, failures, workArea }: SuiteResult): void {
    for (const failure of failures) this.#print(failureLines(suite.id, describe(failure), this.#options));
    if (workArea !== undefined) this.#workAreas.add(workArea);
  }

  #showEnd(summary: Summary): void {
    const { palette, verbosity, commands } = this.#options;
    if (summary.failures > 0 && verbosity !== 'quiet') {
      const hints = [`To rerun: ${commands.rerun(this.#failed)}`];
      if (this.#acceptable.length > 0) hints.push(`To accept the new output: ${commands.accept(this.#acceptable)}`);
      this.#print(['', ...hints.map((hint) => palette.faint(visibleLine(hint)))]);
    }
    const paint = summary.failures > 0 ? palette.bad : summary.notRun > 0 ? palette.notable : palette.good;
    const workAreas = [...this.#workAreas].map((path) => `Test work area: ${visibleLine(path)}`);
    this.#print([paint(summaryLine(summary)), ...workAreas]);
  }

  #print(lines: readonly string[]): void {
    this.#output.write(`${lines.join('\n')}\n`);
  }
}
