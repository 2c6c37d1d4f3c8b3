import { count, formatElapsed } from '../../../text/units.ts';
import { visibleLine } from '../../../text/visible.ts';
import type { TestRecord } from '../../events.ts';
import { markup, type Markup } from './markup.ts';

const WIDTH = 1000;
const LANE_HEIGHT = 14;
const MOST_HEIGHT = 240;
/** A quick test that failed must not vanish among slow ones that passed. */
const LEAST_WIDTH = 1.5;

/** One lane for each job of each shard, with a bar for each test that leads to its entry. */
export function timeline(tests: readonly TestRecord[], anchorOf: (test: TestRecord) => string): Markup | undefined {
  const ran = tests.filter(({ slot }) => slot > 0);
  if (ran.length === 0) return undefined;
  const endMs = ran.reduce((end, test) => Math.max(end, test.startedMs + test.durationMs), 1);
  const laneKey = ({ shard = 0, slot }: TestRecord): number => shard * 1e6 + slot;
  const lanes = new Map([...new Set(ran.map(laneKey))].sort((left, right) => left - right).map((key, at) => [key, at]));

  const spans = ran.map((test) => {
    const width = Math.max((test.durationMs / endMs) * WIDTH * 0.98, test.status === 'passed' ? 0 : LEAST_WIDTH);
    const x = Math.min((test.startedMs / endMs) * WIDTH, WIDTH - width).toFixed(2);
    return { test, x, y: lanes.get(laneKey(test)), width: width.toFixed(2), isSliver: width < LEAST_WIDTH };
  });
  // Nobody can point at these, and thousands of elements would slow the page.
  const slivers = spans.filter(({ isSliver }) => isSliver).map(({ x, y, width }) => `M${x} ${y}h${width}v.8H${x}z`);
  const bars = spans
    .filter(({ isSliver }) => !isSliver)
    .sort((left, right) => Number(left.test.status === 'failed') - Number(right.test.status === 'failed'))
    .map(({ test, x, y, width }) => {
      const title = markup`<title>${visibleLine(test.name)} (${formatElapsed(test.durationMs)})</title>`;
      return markup`<a href="#${anchorOf(test)}" tabindex="-1"><rect class="${test.status}" x="${x}" y="${y}" width="${width}" height=".8">${title}</rect></a>`;
    });
  const height = Math.min(lanes.size * LANE_HEIGHT, MOST_HEIGHT);
  return markup`<section class="timeline">
<svg role="img" aria-label="When each test ran" viewBox="0 0 ${WIDTH} ${lanes.size}" preserveAspectRatio="none" height="${height}"><path class="passed" d="${slivers}"/>${bars}</svg>
<p><span>0</span><span>${count(lanes.size, 'job')}</span><span>${formatElapsed(endMs)}</span></p>
</section>`;
}
