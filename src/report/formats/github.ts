import { relative, resolve } from 'node:path';
import { count } from '../../text/units.ts';
import { visibleLine } from '../../text/visible.ts';
import { summaryLine, type Description } from '../describe.ts';
import type { Format, RunEnd, TestRecord } from '../events.ts';
import { failuresToShow, failureText, statusLine } from '../failure-text.ts';

type Level = 'error' | 'warning' | 'notice';
type Location = Partial<Description['location']>;

const MESSAGE_LIMIT = 4096;
const CONTINUED = '\n[continued in the log]';

/** Workflow commands for GitHub Actions. It stands in for the console in a job's log, so it ends with the summary. */
export const githubReport: Format = (output, { cwd, workspace }) => {
  // A step may show only ten errors, which one broken suite must not use up.
  const toShow = failuresToShow();

  const annotation = (level: Level, name: string, text: string, location: Location): string[] => {
    const file = location?.file === undefined ? undefined : relative(workspace || cwd, resolve(cwd, location.file));
    // GitHub can only annotate the checkout's files.
    const inCheckout = file !== undefined && !file.startsWith('../');
    const where = inCheckout ? `file=${escapeProperty(file)},line=${location?.line ?? 1},` : '';
    // The log leaves the title out, so the message has the name too.
    const { message, rest } = splitAtLimit(`${visibleLine(name)}: ${text}`);
    // The leading `|` keeps a line of output from being read as a workflow command.
    return [
      `::${level} ${where}title=${escapeProperty(name)}::${escapeData(message)}`,
      ...rest.map((line) => `| ${line}`),
    ];
  };
  const error = (name: string, failure: Description, file?: string): string[] =>
    annotation('error', name, failureText(failure), failure.location ?? { file });

  const linesOf = (test: TestRecord): string[] => {
    const { name, file, status, failures } = test;
    switch (status) {
      case 'passed':
        return [];
      case 'failed':
        return toShow(test).flatMap((shown) =>
          error(shown.name, shown.failure, shown.owner === 'test' ? file : undefined),
        );
      case 'flaky':
        return annotation('warning', name, [statusLine(test), ...failures.map(failureText)].join('\n'), { file });
      case 'accepted':
        return annotation('notice', name, statusLine(test), { file });
      case 'skipped':
      case 'xfailed':
      case 'not-run':
        // The name never comes first, where it could start a command.
        return [`- ${visibleLine(name)}: ${statusLine(test)}`];
    }
  };

  const print = (lines: readonly string[]): void =>
    lines.forEach((line) => output.write(`${escapeLegacyCommands(line)}\n`));
  return (event) => {
    if (event.kind === 'test-result') print(linesOf(event.test));
    else if ('message' in event)
      print(annotation(event.kind === 'note' ? 'notice' : 'warning', 'cmdtest', visibleLine(event.message), {}));
    else if (event.kind === 'suite-result') print(event.suite.failures.flatMap((one) => error(event.suite.id, one)));
    else if (event.kind === 'run-finished') print(closingLines(event));
  };
};

function closingLines({ summary, rerunCommand, acceptCommand }: RunEnd): string[] {
  return [
    summary.notRun > 0 && `::error title=cmdtest::${count(summary.notRun, 'test')} did not run`,
    rerunCommand && `To rerun: ${visibleLine(rerunCommand)}`,
    acceptCommand && `To accept the new output: ${visibleLine(acceptCommand)}`,
    summaryLine(summary),
  ].flatMap((line) => line || []);
}

/** The runner cuts a longer message before it writes it to the log, so the rest needs lines of its own. */
function splitAtLimit(text: string): { message: string; rest: string[] } {
  if (text.length <= MESSAGE_LIMIT) return { message: text, rest: [] };
  const room = text.slice(0, MESSAGE_LIMIT - CONTINUED.length);
  const start = room.includes('\n') ? room.slice(0, room.lastIndexOf('\n')) : room.replace(/[\ud800-\udbff]$/, '');
  return { message: start + CONTINUED, rest: text.slice(start.length).replace(/^\n/, '').split('\n') };
}

function escapeData(text: string): string {
  return text.replace(/[%\n]/g, encodeURIComponent);
}

function escapeProperty(text: string): string {
  return visibleLine(text).replace(/[%:,]/g, encodeURIComponent);
}

/** The runner still obeys `##[command]`, anywhere in a line, and has no escape for it. */
function escapeLegacyCommands(line: string): string {
  return line.replaceAll('##[', '##\\x5b');
}
