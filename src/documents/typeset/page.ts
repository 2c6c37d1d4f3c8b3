import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import type { Description } from '../../report/describe.ts';
import type { Status, TestRecord } from '../../report/events.ts';
import { headlineOf, shownLines } from '../../report/failure-text.ts';
import { Markup, markup, type Fragment } from '../../report/formats/html/markup.ts';
import type { SourceLocation } from '../document.ts';
import type { Article, Part } from './article.ts';
import { withClosedTags } from './raw-html.ts';
import { STYLE } from './style.ts';

// Combines the typeset documents and their test results into the HTML page of --render.

const CONTENTS_DEPTH = 3;

/** A scenario, or the console blocks of a file, with its test result. */
export interface Result {
  readonly title: string;
  readonly location: SourceLocation;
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

/** Builds the HTML page. `suiteFailures` are the failures that belong to no scenario. */
export function page(
  articles: readonly Article[],
  styles: readonly string[],
  results: readonly Result[],
  suiteFailures: readonly Description[],
): string {
  const { within, after } = resultsByPart(
    articles.flatMap(({ parts }) => parts),
    results,
  );
  const style = [STYLE, ...styles].join('\n');
  const hash = createHash('sha256').update(style).digest('base64');
  const links = [...new Set(articles.flatMap(({ source }) => source.styleUrls))];
  const origins = [...new Set(links.map((link) => ` ${new URL(link).origin}`))].join('');
  const policy = `default-src 'none'; img-src data:${origins}; font-src data:${origins}; style-src 'sha256-${hash}'${origins}; base-uri 'none'; form-action 'none'`;

  const entry = (part: Part): Fragment => {
    const [{ heading }, status] = [part, worstOf(within.get(part))];
    if (!heading || (heading.depth > CONTENTS_DEPTH && status !== 'failed')) return undefined;
    return markup`<li class="depth-${Math.min(heading.depth, CONTENTS_DEPTH)}"><a href="#${heading.id}"><span class="number">${heading.number}</span> ${heading.text}</a>${status && badge(status)}</li>\n`;
  };
  const contents = articles.map(({ id, title, parts }) => [
    articles.length > 1 && markup`<li class="document"><a href="#${id}">${title.text}</a></li>\n`,
    parts.map(entry),
  ]);
  const body = (part: Part): Fragment => {
    const [{ heading, content }, status, verdicts] = [part, worstOf(within.get(part)), after.get(part)?.map(verdict)];
    if (!heading) return [status ? markup`<div class="steps ${status}">${content}</div>` : content, verdicts];
    const tag = `h${Math.min(heading.depth + 1, 6)}`;
    return markup`<${tag} id="${heading.id}"><span class="number">${heading.number}</span> ${content}</${tag}>\n${verdicts}`;
  };
  const [first] = articles;
  const hasContents = articles.length > 1 || first?.parts.some(({ heading }) => heading);
  const outcome = [
    results.length > 0 && markup`<p class="tally">${tally(results)}</p>`,
    suiteFailures.length > 0 && markup`<aside class="result failed">${suiteFailures.map(failure)}</aside>`,
  ];

  return markup`<!doctype html>
<html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${first?.title.text}</title>
<link rel="icon" href="data:,">
<style>${new Markup(style)}</style>
${links.map((link) => markup`<link rel="stylesheet" href="${link}">\n`)}${first && header(first, outcome)}
${hasContents && markup`<nav aria-label="Contents"><h2>Contents</h2><ol>\n${contents}</ol></nav>`}
<main>${articles.map((article) => markup`<article>${article !== first && header(article)}${withClosedTags(markup`${article.parts.map(body)}`)}</article>\n`)}</main>
</html>
`.source;
}

function header({ id, title, subtitle, source: { authors, date } }: Article, outcome?: Fragment): Markup {
  return markup`<header><h1 id="${id}">${withClosedTags(title.content)}</h1>
${subtitle && markup`<p class="subtitle">${withClosedTags(subtitle)}</p>`}
${authors.length > 0 && markup`<p class="authors">${authors.join(', ')}</p>`}
<p class="date">${date}</p>${outcome}</header>`;
}

/** For each part, `within` has the results whose heading or steps it holds, and `after` has those to show after it. */
function resultsByPart(
  parts: readonly Part[],
  results: readonly Result[],
): Record<'within' | 'after', Map<Part, Result[]>> {
  const [within, after, byFile] = [new Map<Part, Result[]>(), new Map<Part, Result[]>(), new Map<string, Part[]>()];
  for (const part of parts) addTo(byFile, resolve(part.location.file), part);
  for (const result of results) {
    const own = byFile.get(resolve(result.location.file)) ?? [];
    const partAt = (line: number): Part | undefined => own.findLast(({ location }) => location.line <= line) ?? own[0];
    // A Background's steps come earlier, and are shared with other scenarios.
    const lines = result.steps
      .filter(({ file, line }) => file === result.location.file && line >= result.location.line)
      .map(({ line }) => line);
    const heading = own.findLast((part) => part.heading && part.location.line <= result.location.line);
    const last = partAt(Math.max(result.location.line, ...lines));
    for (const part of new Set([heading, ...lines.map(partAt)])) if (part) addTo(within, part, result);
    if (last) addTo(after, last, result);
  }
  return { within, after };
}

function addTo<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

function statusOf({ record }: Result): Status {
  return record?.status ?? 'not-run';
}

function worstOf(results: readonly Result[] = []): Status | undefined {
  return STATUSES.find((status) => results.some((result) => statusOf(result) === status));
}

function badge(status: Status, count?: number): Markup {
  return markup`<span class="badge ${status}">${count !== undefined && `${count} `}${LABELS[status]}</span>`;
}

function tally(results: readonly Result[]): Fragment {
  return STATUSES.map((status) => {
    const { length } = results.filter((result) => statusOf(result) === status);
    return length > 0 && markup`${badge(status, length)} `;
  });
}

function verdict(result: Result): Markup {
  const { title, record } = result;
  return markup`<aside class="result ${statusOf(result)}"><p>${badge(statusOf(result))} ${title}${record?.reason && ` (${record.reason})`}</p>${record?.failures.map(failure)}</aside>\n`;
}

function failure(description: Description): Markup {
  const blocks = description.blocks.map((block) => {
    const lines = shownLines(block, undefined, SHOWN_LINES).map((line) => {
      const tone = block.kind === 'diff' && { '+': 'added', '-': 'removed' }[line.charAt(0)];
      return markup`<span class="${tone}">${line}\n</span>`;
    });
    return markup`${'title' in block && block.title && markup`<p>${block.title}</p>`}<pre><code>${lines}</code></pre>`;
  });
  return markup`<p class="headline">${headlineOf(description)}</p>${blocks}`;
}
