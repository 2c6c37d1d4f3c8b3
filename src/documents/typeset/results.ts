import { resolve } from 'node:path';
import type { Description } from '../../report/describe.ts';
import type { Status, TestRecord } from '../../report/events.ts';
import { headlineOf, shownLines } from '../../report/failure-text.ts';
import { markup, type Fragment, type Markup } from '../../report/formats/html/markup.ts';
import type { SourceLocation } from '../document.ts';
import type { Part } from './article.ts';

/** A scenario, or the console blocks of a file, and what came of it. */
export interface Result {
  readonly title: string;
  readonly place: SourceLocation;
  /** Where its steps are. */
  readonly steps: readonly SourceLocation[];
  /** Undefined if the run left it out. */
  readonly record: TestRecord | undefined;
}

/** The worst comes first. */
const LABELS: Record<Status, string> = {
  failed: 'failed',
  'not-run': 'not run',
  flaky: 'flaky',
  xfailed: 'expected to fail',
  skipped: 'skipped',
  accepted: 'accepted',
  passed: 'passed',
};

const STATUSES = Object.keys(LABELS) as Status[];
const SHOWN_LINES = 200;

/** For each part, the results that it has a share in, and those that are told after it. */
export function placeResults(
  parts: readonly Part[],
  results: readonly Result[],
): Record<'within' | 'after', Map<Part, Result[]>> {
  const [within, after, byFile] = [new Map<Part, Result[]>(), new Map<Part, Result[]>(), new Map<string, Part[]>()];
  for (const part of parts) add(byFile, resolve(part.place.file), part);
  for (const result of results) {
    const own = byFile.get(resolve(result.place.file)) ?? [];
    const partAt = (line: number): Part | undefined => own.findLast(({ place }) => place.line <= line) ?? own[0];
    // A Background's steps come earlier, and are shared with other scenarios.
    const lines = result.steps
      .filter(({ file, line }) => file === result.place.file && line >= result.place.line)
      .map(({ line }) => line);
    const heading = own.findLast((part) => part.heading && part.place.line <= result.place.line);
    const last = partAt(Math.max(result.place.line, ...lines));
    for (const part of new Set([heading, ...lines.map(partAt)])) if (part) add(within, part, result);
    if (last) add(after, last, result);
  }
  return { within, after };
}

function add<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

function statusOf({ record }: Result): Status {
  return record?.status ?? 'not-run';
}

export function worstOf(results: readonly Result[] = []): Status | undefined {
  return STATUSES.find((status) => results.some((result) => statusOf(result) === status));
}

export function badge(status: Status, count?: number): Markup {
  return markup`<span class="badge ${status}">${count !== undefined && `${count} `}${LABELS[status]}</span>`;
}

export function tally(results: readonly Result[]): Fragment {
  return STATUSES.map((status) => {
    const { length } = results.filter((result) => statusOf(result) === status);
    return length > 0 && markup`${badge(status, length)} `;
  });
}

export function verdict(result: Result): Markup {
  const { title, record } = result;
  return markup`<aside class="result ${statusOf(result)}"><p>${badge(statusOf(result))} ${title}${record?.reason && ` (${record.reason})`}</p>${record?.failures.map(failure)}</aside>\n`;
}

export function failure(description: Description): Markup {
  const blocks = description.blocks.map((block) => {
    const lines = shownLines(block, undefined, SHOWN_LINES).map((line) => {
      const tone = block.kind === 'diff' && { '+': 'added', '-': 'removed' }[line.charAt(0)];
      return markup`<span class="${tone}">${line}\n</span>`;
    });
    return markup`${'title' in block && block.title && markup`<p>${block.title}</p>`}<pre><code>${lines}</code></pre>`;
  });
  return markup`<p class="headline">${headlineOf(description)}</p>${blocks}`;
}
