// `--report html`: one self-contained page.
import { createHash } from 'node:crypto';
import { count, formatElapsed } from '../../../text/units.ts';
import { visibleLine } from '../../../text/visible.ts';
import { summaryLine } from '../../describe.ts';
import type { Format, Status, SuiteRecord, TestRecord } from '../../events.ts';
import { gather, type RunRecord } from '../../gather.ts';
import { SCRIPT, STYLE } from './assets.ts';
import { changeIdsByTest, digestSection } from './digest.ts';
import { command, entry } from './entry.ts';
import { Markup, markup } from './markup.ts';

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

function page({
  summary,
  durationMs,
  tests,
  suites,
  warnings,
  notes,
  rerunCommand,
  acceptCommand,
  digest,
}: RunRecord): Markup {
  const all = [...tests, ...suites.map(asTest)];
  const groups = Object.entries(LABELS)
    .map(([status, label]) => ({ status, label, members: all.filter((test) => test.status === status) }))
    .filter(({ members }) => members.length > 0);
  const positions = new Map(groups.flatMap(({ members }) => members).map((test, index) => [test, index]));
  const anchorOf = (test: TestRecord): string => `t${positions.get(test)}`;
  const changeIds = changeIdsByTest(digest);
  const entries = [...positions].map(([test, index]) =>
    entry(test, anchorOf(test), test.status === 'failed' && index < OPEN_AT_FIRST, changeIds.get(test.id)),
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
${notes.map((note) => markup`<p class="note">note: ${visibleLine(note)}</p>`)}
</header>
${digestSection(digest)}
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

const TIMELINE_WIDTH = 1000;
const LANE_HEIGHT = 14;
const MAX_TIMELINE_HEIGHT = 240;
/** A quick test that failed must not vanish among slow ones that passed. */
const MIN_BAR_WIDTH = 1.5;

/** A chart with one lane for each job of each shard. Each test has a bar that links to its entry. */
function timeline(tests: readonly TestRecord[], anchorOf: (test: TestRecord) => string): Markup | undefined {
  const ran = tests.filter(({ slot }) => slot > 0);
  if (ran.length === 0) return undefined;
  const endMs = ran.reduce((end, test) => Math.max(end, test.startedMs + test.durationMs), 1);
  const laneKey = ({ shard = 0, slot }: TestRecord): number => shard * 1e6 + slot;
  const lanes = new Map([...new Set(ran.map(laneKey))].sort((left, right) => left - right).map((key, at) => [key, at]));

  const spans = ran.map((test) => {
    const width = Math.max(
      (test.durationMs / endMs) * TIMELINE_WIDTH * 0.98,
      test.status === 'passed' ? 0 : MIN_BAR_WIDTH,
    );
    const x = Math.min((test.startedMs / endMs) * TIMELINE_WIDTH, TIMELINE_WIDTH - width).toFixed(2);
    return { test, x, y: lanes.get(laneKey(test)), width: width.toFixed(2), isSliver: width < MIN_BAR_WIDTH };
  });
  // Bars that are too thin to click are drawn as one path, because thousands of elements would slow the page.
  const slivers = spans.filter(({ isSliver }) => isSliver).map(({ x, y, width }) => `M${x} ${y}h${width}v.8H${x}z`);
  const bars = spans
    .filter(({ isSliver }) => !isSliver)
    .sort((left, right) => Number(left.test.status === 'failed') - Number(right.test.status === 'failed'))
    .map(({ test, x, y, width }) => {
      const title = markup`<title>${visibleLine(test.name)} (${formatElapsed(test.durationMs)})</title>`;
      return markup`<a href="#${anchorOf(test)}" tabindex="-1"><rect class="${test.status}" x="${x}" y="${y}" width="${width}" height=".8">${title}</rect></a>`;
    });
  const height = Math.min(lanes.size * LANE_HEIGHT, MAX_TIMELINE_HEIGHT);
  return markup`<section class="timeline">
<svg role="img" aria-label="When each test ran" viewBox="0 0 ${TIMELINE_WIDTH} ${lanes.size}" preserveAspectRatio="none" height="${height}"><path class="passed" d="${slivers}"/>${bars}</svg>
<p><span>0</span><span>${count(lanes.size, 'job')}</span><span>${formatElapsed(endMs)}</span></p>
</section>`;
}
