import { createHash } from 'node:crypto';
import type { Description } from '../../report/describe.ts';
import { Markup, markup, type Fragment } from '../../report/formats/html/markup.ts';
import type { Article, Part } from './article.ts';
import { closed } from './raw-html.ts';
import { badge, failure, placeResults, tally, verdict, worstOf, type Result } from './results.ts';
import { STYLE } from './style.ts';

const CONTENTS_DEPTH = 3;

/** `troubles` are the failures that belong to no scenario. */
export function page(
  articles: readonly Article[],
  styles: readonly string[],
  results: readonly Result[],
  troubles: readonly Description[],
): string {
  const { within, after } = placeResults(
    articles.flatMap(({ parts }) => parts),
    results,
  );
  const style = [STYLE, ...styles].join('\n');
  const hash = createHash('sha256').update(style).digest('base64');
  const policy = `default-src 'none'; img-src data:; font-src data:; style-src 'sha256-${hash}'; base-uri 'none'; form-action 'none'`;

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
    const [{ heading, content }, status, told] = [part, worstOf(within.get(part)), after.get(part)?.map(verdict)];
    if (!heading) return [status ? markup`<div class="steps ${status}">${content}</div>` : content, told];
    const tag = `h${Math.min(heading.depth + 1, 6)}`;
    return markup`<${tag} id="${heading.id}"><span class="number">${heading.number}</span> ${content}</${tag}>\n${told}`;
  };
  const [first] = articles;
  const hasContents = articles.length > 1 || first?.parts.some(({ heading }) => heading);
  const outcome = [
    results.length > 0 && markup`<p class="tally">${tally(results)}</p>`,
    troubles.length > 0 && markup`<aside class="result failed">${troubles.map(failure)}</aside>`,
  ];

  return markup`<!doctype html>
<html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${first?.title.text}</title>
<link rel="icon" href="data:,">
<style>${new Markup(style)}</style>
${first && header(first, outcome)}
${hasContents && markup`<nav aria-label="Contents"><h2>Contents</h2><ol>\n${contents}</ol></nav>`}
<main>${articles.map((article) => markup`<article>${article !== first && header(article)}${closed(markup`${article.parts.map(body)}`)}</article>\n`)}</main>
</html>
`.source;
}

function header({ id, title, source: { subtitle, authors, date } }: Article, outcome?: Fragment): Markup {
  return markup`<header><h1 id="${id}">${closed(title.content)}</h1>
${subtitle && markup`<p class="subtitle">${subtitle}</p>`}
${authors.length > 0 && markup`<p class="authors">${authors.join(', ')}</p>`}
<p class="date">${date}</p>${outcome}</header>`;
}
