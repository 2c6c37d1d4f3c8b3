import type { Timing } from '../../run/results.ts';
import { formatElapsed } from '../../text/units.ts';
import { visibleLine } from '../../text/visible.ts';
import { summaryLine } from '../describe.ts';
import type { Reporter, RunEnd, TestRecord, Writer } from '../events.ts';
import { failuresToShow, shownLines } from '../failure-text.ts';
import { digestLines } from './digest-lines.ts';
import { failureLines, type Style } from './failure-lines.ts';

/** The console report: failures as they come, then the commands to rerun or accept them, then the summary. */
export function consoleReporter(output: Writer, style: Style): Reporter {
  const toShow = failuresToShow();
  const workAreas = new Map<string | undefined, string>();
  const print = (lines: readonly string[]): void => void (lines.length > 0 && output.write(`${lines.join('\n')}\n`));

  const failuresOf = (test: TestRecord): string[] =>
    toShow(test).flatMap(({ failure, owner, name }) =>
      failureLines(name, failure, test.review && owner === 'test' ? { ...style, verbosity: 'quiet' } : style),
    );

  return (event) => {
    if (event.kind === 'run-started') {
      if (style.verbosity === 'verbose' && event.launcher) print([`launcher: ${event.launcher}`]);
    } else if (event.kind === 'test-result') {
      const { test } = event;
      workAreas.set(test.workArea, test.name);
      if (test.review === 'counted' && style.verbosity !== 'verbose') return;
      print([...statusLines(test, style), ...(test.status === 'failed' ? failuresOf(test) : [])]);
    } else if (event.kind === 'suite-result') {
      const { id, failures, workArea } = event.suite;
      workAreas.set(workArea, id);
      print(failures.flatMap((failure) => failureLines(id, failure, style)));
    } else if (event.kind === 'run-finished') {
      print([
        ...closingLines(event, style),
        // Scripts read the path from the last line, so the name of its test or suite goes on a line above.
        ...[...workAreas].flatMap(([path, owner]) =>
          path ? [`Work area of ${visibleLine(owner)}:`, `Test work area: ${visibleLine(path)}`] : [],
        ),
      ]);
    }
  };
}

const TAGS: Partial<Record<TestRecord['status'], string>> = { skipped: 'SKIP:', flaky: 'FLAKY:', xfailed: 'XFAIL:' };

function statusLines(
  { name, status, reason, accepted = [], learnt = [], durationMs }: TestRecord,
  { palette, verbosity }: Style,
): string[] {
  if (verbosity === 'quiet') return [];
  const lines = accepted.map((part) => `${palette.good('ACCEPT:')} ${visibleLine(`${name}: ${part}`)}`);
  for (const { path, lines: wild } of learnt) {
    const shown = shownLines({ kind: 'note', text: wild.join('\n') }, path);
    lines.push(palette.dim(`Learnt in ${visibleLine(path)}:`), ...shown.map((line) => `  ${visibleLine(line)}`));
  }
  const tag = TAGS[status];
  if (tag) lines.push(`${palette.warning(tag)} ${visibleLine(`${name}: ${reason || 'failed, as expected'}`)}`);
  if (verbosity === 'verbose')
    lines.unshift(`${status}: ${visibleLine(name)} ${palette.dim(`(${formatElapsed(durationMs)})`)}`);
  return lines;
}

function closingLines(
  { summary, rerunCommand, acceptCommand, digest }: RunEnd,
  { palette, verbosity, hidesDigest }: Style,
): string[] {
  const hints = [
    rerunCommand && `To rerun: ${rerunCommand}`,
    acceptCommand && `To accept the new output: ${acceptCommand}`,
  ];
  const shown = verbosity === 'quiet' ? [] : hints.flatMap((hint) => (hint ? palette.dim(visibleLine(hint)) : []));
  const paint = summary.failures > 0 ? palette.bad : summary.notRun > 0 ? palette.warning : palette.good;
  const changes =
    digest.isShown && verbosity !== 'quiet' && !hidesDigest
      ? ['', ...digestLines(digest, palette, verbosity === 'verbose')]
      : [];
  return [...changes, ...(shown.length > 0 ? ['', ...shown] : []), paint(summaryLine(summary))];
}

/** Prints warnings and notes. `-q` leaves out the notes. */
export function noticeReporter(output: Writer, program: string, isQuiet: boolean): Reporter {
  return (event) => {
    if (event.kind === 'warning' || (event.kind === 'note' && !isQuiet))
      output.write(`${program}: ${event.kind}: ${visibleLine(event.message)}\n`);
  };
}

/** `--timings`, laid out as the original cmdtest does. */
export function timingsReporter(output: Writer): Reporter {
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
