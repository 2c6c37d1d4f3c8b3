import { createHash } from 'node:crypto';
import { formatElapsed } from '../../../text/units.ts';
import { visibleLine } from '../../../text/visible.ts';
import { summaryLine } from '../../describe.ts';
import type { Status, SuiteRecord, TestRecord } from '../../events.ts';
import { gather, type RunRecord } from '../../gather.ts';
import type { Format } from '../format.ts';
import { command, entry } from './entry.ts';
import { Markup, markup } from './markup.ts';
import { SCRIPT } from './script.ts';
import { STYLE } from './style.ts';
import { timeline } from './timeline.ts';

const OPEN_AT_FIRST = 20;
/** A browser lays out only the batches that are on the screen. */
const BATCH_SIZE = 100;

/** In the order of the page. */
const LABELS: Record<Status, string> = {
  failed: 'failed',
  'not-run': 'not run',
  flaky: 'flaky',
  accepted: 'accepted',
  xfailed: 'expected to fail',
  skipped: 'skipped',
  passed: 'passed',
};

export const htmlReport: Format = (output) => gather((run) => output.write(page(run).source));

function page({ summary, durationMs, tests, suites, warnings, rerunCommand, acceptCommand }: RunRecord): Markup {
  const all = [...tests, ...suites.map(asTest)];
  const groups = Object.entries(LABELS)
    .map(([status, label]) => ({ status, label, members: all.filter((test) => test.status === status) }))
    .filter(({ members }) => members.length > 0);
  const places = new Map(groups.flatMap(({ members }) => members).map((test, index) => [test, index]));
  const anchorOf = (test: TestRecord): string => `t${places.get(test)}`;
  const entries = [...places].map(([test, index]) =>
    entry(test, anchorOf(test), test.status === 'failed' && index < OPEN_AT_FIRST),
  );
  const batches = Array.from({ length: Math.ceil(entries.length / BATCH_SIZE) }, (_, index) =>
    entries.slice(index * BATCH_SIZE, (index + 1) * BATCH_SIZE),
  );
  const verdict = summary.failures > 0 ? 'failed' : summary.notRun > 0 ? 'not-run' : 'passed';

  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${summaryLine(summary)}</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
<header>
<p>cmdtest · ${formatElapsed(durationMs)}</p>
<h1 class="${verdict}">${summaryLine(summary)}</h1>
${command('To rerun', rerunCommand)}${command('To accept all', acceptCommand)}
${warnings.map((warning) => markup`<p class="note">warning: ${visibleLine(warning)}</p>`)}
</header>
${timeline(tests, anchorOf)}
<nav>
<input type="search" aria-label="Filter" placeholder="Filter by name or message">
${groups.map(({ status, label, members }) => markup`<label class="${status}"><input type="checkbox" value="${status}" checked>${members.length} ${label}</label>`)}
</nav>
<main>${batches.map((batch) => markup`<section>${batch}</section>\n`)}</main>
<p id="empty" hidden>No test matches.</p>
<script>${new Markup(SCRIPT)}</script>
</html>
`;
}

/** A second line of defence behind the escaping: only our own script runs, and nothing is fetched. */
function policy(): string {
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return `default-src 'none'; img-src data:; style-src ${hash(STYLE)}; script-src ${hash(SCRIPT)}`;
}

function asTest({ id, failures }: SuiteRecord): TestRecord {
  return { id, name: id, suite: id, status: 'failed', failures, startedMs: 0, durationMs: 0, slot: 0 };
}
